# An outside project. It fetches freebound from FREEBOUND_URL, or adds FREEBOUND_FOLDER, or finds an installed one.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(FREEBOUND_URL)
  include(FetchContent)
  FetchContent_Declare(freebound GIT_REPOSITORY ${FREEBOUND_URL} GIT_TAG ${FREEBOUND_COMMIT})
  FetchContent_MakeAvailable(freebound)
elseif(FREEBOUND_FOLDER)
  add_subdirectory(${FREEBOUND_FOLDER} freebound)
else()
  find_package(freebound 1.0 REQUIRED)
endif()
if(TARGET library_tests OR TARGET price_book)
  message(FATAL_ERROR "freebound must add none of its own programs to another project")
endif()

add_executable(header_only main.cpp second.cpp)
target_link_libraries(header_only PRIVATE freebound::freebound)

add_executable(compiled EXCLUDE_FROM_ALL main.cpp second.cpp)
target_link_libraries(compiled PRIVATE freebound::compiled)

# ../exporter's library, which brings freebound::compiled with it.
find_package(desk QUIET)
if(desk_FOUND)
  add_executable(through_desk EXCLUDE_FROM_ALL main.cpp)
  target_link_libraries(through_desk PRIVATE desk::desk freebound::freebound)
endif()

# An outside project. With FREEBOUND_URL it fetches freebound; otherwise it finds an installed one.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(FREEBOUND_URL)
  include(FetchContent)
  FetchContent_Declare(freebound GIT_REPOSITORY ${FREEBOUND_URL} GIT_TAG ${FREEBOUND_COMMIT})
  FetchContent_MakeAvailable(freebound)
  if(TARGET library_tests OR TARGET price_book)
    message(FATAL_ERROR "a fetched freebound must build none of its own programs")
  endif()
else()
  find_package(freebound 1.0 REQUIRED)
endif()

add_executable(consumer main.cpp second.cpp)
target_link_libraries(consumer PRIVATE freebound::freebound)

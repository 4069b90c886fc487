# Settings for this project's examples, tests and benchmarks. Nothing here reaches the exported target.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
# The kernels are vectorised by hand, so -O3 adds compile time and no speed.
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

add_library(freebound_warnings INTERFACE)
if(MSVC)
  target_compile_options(freebound_warnings INTERFACE /W4 /bigobj /utf-8)
else()
  target_compile_options(freebound_warnings INTERFACE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wold-style-cast -Wcast-qual -Wdouble-promotion
    $<$<BOOL:${FREEBOUND_WERROR}>:-Werror> $<$<BOOL:${FREEBOUND_NATIVE}>:-march=native>)
endif()
foreach(part books quotes callables)
  target_link_libraries(freebound_${part} PRIVATE freebound_warnings)
endforeach()

# This file only sorts requests and hands them on, which does not repay more.
set_source_files_properties(${PROJECT_SOURCE_DIR}/include/freebound/detail/compiled/requests.cpp PROPERTIES
                            COMPILE_OPTIONS $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)

# All link the compiled engine, but for the tests of the headers alone.
add_library(freebound_own INTERFACE)
target_link_libraries(freebound_own INTERFACE freebound::compiled freebound_warnings)
add_library(freebound_own_headers INTERFACE)
target_link_libraries(freebound_own_headers INTERFACE freebound::freebound freebound_warnings)

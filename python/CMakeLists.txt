# The extension module of the Python package. pip runs this file, through pyproject.toml at the top of the repository.

cmake_minimum_required(VERSION 3.21)
project(freebound_python LANGUAGES CXX)

option(FREEBOUND_FOR_OTHERS "Build for any processor of this kind, and not only for this machine's" OFF)
option(FREEBOUND_WERROR "Make warnings errors" OFF)

cmake_path(GET CMAKE_CURRENT_SOURCE_DIR PARENT_PATH top)
include(${top}/cmake/Dependencies.cmake)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)
freebound_find_eigen()
freebound_find_fast_float()

# The kernels are vectorised by hand, so -O3 adds compile time and no speed.
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

file(GLOB engine_sources ${top}/include/freebound/detail/compiled/*.cpp)
include(${top}/examples/file_sources.cmake)
list(TRANSFORM file_handling_sources PREPEND ${top}/examples/)
# Most of a file's time goes on the headers, so these are compiled in a few groups.
set(value_sources contracts markets walk)
set(model_sources models)
set(method_sources methods toolkit)
set(call_sources engine_call fitting frames functions pricing rehearsal risk scenarios solutions trades)
set(binding_sources src/module.cpp)
foreach(group value model method call)
  list(TRANSFORM ${group}_sources REPLACE ".+" "src/\\0.cpp")
  set_source_files_properties(${${group}_sources} PROPERTIES UNITY_GROUP ${group})
  list(APPEND binding_sources ${${group}_sources})
endforeach()
set_source_files_properties(${file_handling_sources} PROPERTIES UNITY_GROUP files)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 takes the copy of an empty std::optional for a read of what it does not hold.
  set_source_files_properties(${method_sources} PROPERTIES COMPILE_OPTIONS -Wno-maybe-uninitialized)
endif()
if(NOT MSVC)
  set_source_files_properties(${top}/include/freebound/detail/compiled/requests.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()

# Each module holds a whole engine, built with the further arguments as flags.
function(add_engine name)
  nanobind_add_module(${name} NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN freebound ${binding_sources} ${engine_sources} ${file_handling_sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP CXX_EXTENSIONS OFF VISIBILITY_INLINES_HIDDEN ON)
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_compile_definitions(${name} PRIVATE FREEBOUND_COMPILED FREEBOUND_HOSTED FREEBOUND_MODULE=${name})
  target_include_directories(${name} PRIVATE ${top}/include ${top}/examples/files ${top}/examples/price_book)
  target_link_libraries(${name} PRIVATE Threads::Threads Eigen3::Eigen FastFloat::fast_float)
  if(MSVC)
    target_compile_options(${name} PRIVATE /bigobj /utf-8 /Zc:preprocessor)
  else()
    target_compile_options(${name} PRIVATE -Wall -Wextra $<$<BOOL:${FREEBOUND_WERROR}>:-Werror> ${ARGN})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION freebound)
endfunction()

if(NOT FREEBOUND_FOR_OTHERS)
  add_engine(_core -march=native)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT MSVC)
  # Each names just the extensions that src/processor.cpp tests for.
  set(avx2 -march=x86-64-v2 -mavx2 -mfma -mbmi -mbmi2 -mtune=haswell)
  add_engine(_core_x86_64 -march=x86-64)
  add_engine(_core_avx2 ${avx2})
  add_engine(_core_avx512 ${avx2} -mavx512f -mavx512vl -mavx512dq -mavx512bw -mavx512cd)
  Python_add_library(_processor MODULE WITH_SOABI src/processor.cpp)
  target_compile_options(_processor PRIVATE -march=x86-64)
  install(TARGETS _processor LIBRARY DESTINATION freebound)
else()
  add_engine(_core)
endif()

# The classes of the built-in models take their docstrings from the headers.
file(GLOB model_headers ${top}/include/freebound/models/*.hpp)
add_custom_command(OUTPUT model_docs.json DEPENDS tools/model_docs.py ${model_headers}
                   COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/tools/model_docs.py model_docs.json ${model_headers})
add_custom_target(model_docs ALL DEPENDS model_docs.json)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/model_docs.json DESTINATION freebound)

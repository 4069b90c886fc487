# Each dependency comes from the system if it is there, and otherwise from a pinned download into the build folder.

include(FetchContent)

macro(freebound_find_eigen)
  if(NOT TARGET Eigen3::Eigen)
    find_package(Eigen3 NO_MODULE QUIET)
  endif()
  if(TARGET Eigen3::Eigen AND Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "freebound needs Eigen 3.4 or later, but found ${Eigen3_VERSION}")
  endif()
  if(NOT TARGET Eigen3::Eigen)
    # If the project around this one has declared an Eigen to fetch, under either usual name, that declaration is the
    # one that counts. FetchContent has no public way to ask.
    get_property(freebound_has_eigen3 GLOBAL PROPERTY _FetchContent_eigen3_savedDetails SET)
    set(freebound_eigen eigen)
    if(freebound_has_eigen3)
      set(freebound_eigen eigen3)
    endif()
    # Only the headers are wanted: a folder without a CMakeLists.txt keeps Eigen's own build out.
    FetchContent_Declare(${freebound_eigen} GIT_REPOSITORY https://gitlab.com/libeigen/eigen.git GIT_TAG 3.4.0
                         GIT_SHALLOW TRUE SOURCE_SUBDIR Eigen/src)
    FetchContent_MakeAvailable(${freebound_eigen})
  endif()
  # The other project's declaration may have run Eigen's own build, which makes this target.
  if(NOT TARGET Eigen3::Eigen)
    FetchContent_GetProperties(${freebound_eigen} SOURCE_DIR freebound_fetched_eigen)
    add_library(Eigen3::Eigen INTERFACE IMPORTED GLOBAL)
    target_include_directories(Eigen3::Eigen INTERFACE ${freebound_fetched_eigen})
  endif()
endmacro()

# For the example programs alone.
macro(freebound_find_fast_float)
  find_package(FastFloat QUIET)
  if(NOT FastFloat_FOUND)
    FetchContent_Declare(fast_float GIT_REPOSITORY https://github.com/fastfloat/fast_float.git GIT_TAG v6.1.6
                         GIT_SHALLOW TRUE SOURCE_SUBDIR include)
    FetchContent_MakeAvailable(fast_float)
    add_library(FastFloat::fast_float INTERFACE IMPORTED)
    target_include_directories(FastFloat::fast_float INTERFACE ${fast_float_SOURCE_DIR}/include)
  endif()
endmacro()

macro(freebound_find_catch2)
  find_package(Catch2 QUIET)
  if(NOT Catch2_FOUND)
    FetchContent_Declare(Catch2 GIT_REPOSITORY https://github.com/catchorg/Catch2.git GIT_TAG v2.13.10 GIT_SHALLOW TRUE)
    FetchContent_MakeAvailable(Catch2)
    set(Catch2_VERSION 2.13.10)
  endif()
endmacro()

macro(freebound_find_benchmark)
  find_package(benchmark QUIET)
  if(NOT benchmark_FOUND)
    set(BENCHMARK_ENABLE_TESTING OFF)
    set(BENCHMARK_ENABLE_INSTALL OFF)
    set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
    FetchContent_Declare(benchmark GIT_REPOSITORY https://github.com/google/benchmark.git GIT_TAG v1.7.1 GIT_SHALLOW TRUE)
    FetchContent_MakeAvailable(benchmark)
  endif()
endmacro()

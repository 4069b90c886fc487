freebound_find_benchmark()

add_executable(benchmarks calibration.cpp listed.cpp one_asset.cpp models.cpp kernels.cpp workload.cpp main.cpp peak_bytes.cpp)
# One unit for the files that instantiate the same solvers.
set_target_properties(benchmarks PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(calibration.cpp listed.cpp one_asset.cpp models.cpp kernels.cpp workload.cpp main.cpp PROPERTIES UNITY_GROUP ours)
target_link_libraries(benchmarks PRIVATE file_handling freebound_quotes benchmark::benchmark)

add_executable(benchop benchop.cpp)
target_link_libraries(benchop PRIVATE freebound_own benchmark::benchmark)

find_path(QUANTLIB_INCLUDE_DIR ql/pricingengines/vanilla/qdfpamericanengine.hpp)
find_library(QUANTLIB_LIBRARY QuantLib)
if(QUANTLIB_INCLUDE_DIR AND QUANTLIB_LIBRARY)
  target_sources(benchmarks PRIVATE quantlib.cpp)
  target_include_directories(benchmarks SYSTEM PRIVATE ${QUANTLIB_INCLUDE_DIR})
  target_link_libraries(benchmarks PRIVATE ${QUANTLIB_LIBRARY})
  target_compile_definitions(benchmarks PRIVATE FREEBOUND_HAS_QUANTLIB)
endif()

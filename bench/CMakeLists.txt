freebound_find_benchmark()

add_executable(benchmarks calibration.cpp listed.cpp one_asset.cpp models.cpp market_rows.cpp kernels.cpp workload.cpp main.cpp peak_bytes.cpp)
# One unit for the files that instantiate the same solvers.
set_target_properties(benchmarks PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(calibration.cpp listed.cpp one_asset.cpp models.cpp market_rows.cpp kernels.cpp workload.cpp main.cpp PROPERTIES UNITY_GROUP ours)
target_link_libraries(benchmarks PRIVATE file_handling freebound_quotes benchmark::benchmark)

add_executable(risk_costs risk_costs.cpp)
target_link_libraries(risk_costs PRIVATE file_handling freebound_own)

add_executable(exotics exotics.cpp)
target_link_libraries(exotics PRIVATE freebound_own)

add_executable(plain_book plain_book.cpp)
target_link_libraries(plain_book PRIVATE freebound_own)

add_executable(benchop benchop.cpp)
target_link_libraries(benchop PRIVATE freebound_own benchmark::benchmark)

# The peer is looked for afresh each time, so that a change of its folder takes effect.
set(FREEBOUND_QUANTLIB_PREFIX "" CACHE PATH "Where QuantLib is installed, if not with the system")
unset(QUANTLIB_INCLUDE_DIR CACHE)
unset(QUANTLIB_LIBRARY CACHE)
find_path(QUANTLIB_INCLUDE_DIR ql/pricingengines/vanilla/qdfpamericanengine.hpp HINTS ${FREEBOUND_QUANTLIB_PREFIX}/include)
find_library(QUANTLIB_LIBRARY QuantLib HINTS ${FREEBOUND_QUANTLIB_PREFIX}/lib)
if(QUANTLIB_INCLUDE_DIR AND QUANTLIB_LIBRARY)
  target_sources(benchmarks PRIVATE quantlib.cpp)
  target_sources(exotics PRIVATE leverage_race.cpp)
  foreach(program benchmarks exotics)
    target_include_directories(${program} SYSTEM PRIVATE ${QUANTLIB_INCLUDE_DIR})
    target_link_libraries(${program} PRIVATE ${QUANTLIB_LIBRARY})
    if(FREEBOUND_QUANTLIB_PREFIX)  # It may bring a newer C++ runtime, which must then be the one that is linked.
      target_link_directories(${program} PRIVATE ${FREEBOUND_QUANTLIB_PREFIX}/lib)
    endif()
    target_compile_definitions(${program} PRIVATE FREEBOUND_HAS_QUANTLIB)
  endforeach()
endif()

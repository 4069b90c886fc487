# The audit of the error estimates. The benchmarks run all of it, and the tests a slice.
set(judge_sources carry conditioning conventions dated_paths fine_grid fronts greeks more_dimensions moving_rates nested
                  one_dimension path_quadrature quadrature random_rates row sabr transforms whole_range)
list(TRANSFORM judge_sources APPEND .cpp)
set(calling_sources ../accuracy.cpp pricing.cpp own_contracts.cpp own_models.cpp own_two_factors.cpp surfaces.cpp)
add_executable(accuracy ${calling_sources} ${judge_sources})
set_target_properties(accuracy PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
                                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
set_source_files_properties(${judge_sources} PROPERTIES UNITY_GROUP judges)
set_source_files_properties(${calling_sources} PROPERTIES UNITY_GROUP calls)
target_link_libraries(accuracy PRIVATE book_pricer freebound_own)

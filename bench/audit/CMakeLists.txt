# The audit of the error estimates. The benchmarks run all of it, and the tests a slice.
set(own_sources conditioning fine_grid greeks more_dimensions one_dimension quadrature row transforms)
list(TRANSFORM own_sources APPEND .cpp)
add_executable(accuracy ../accuracy.cpp pricing.cpp ${own_sources})
set_target_properties(accuracy PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
                                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
set_source_files_properties(${own_sources} PROPERTIES UNITY_GROUP judges)
target_link_libraries(accuracy PRIVATE book_pricer)

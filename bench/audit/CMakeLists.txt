# The audit of the error estimates, the cross-check, and the round trip from quotes to prices. The benchmarks run all of them, and the tests a slice.

# Both price their rows as requests described at run time.
add_library(audit_rows STATIC EXCLUDE_FROM_ALL pricing.cpp row.cpp)
set_target_properties(audit_rows PROPERTIES UNITY_BUILD ON)
target_link_libraries(audit_rows PUBLIC freebound_own)

set(judge_sources carry chains conditioning conventions dated_paths plain_plane fine_grid fronts greeks lattice_rule more_dimensions moving_rates nested
                  one_dimension path_quadrature quadrature random_rates remembered_paths sabr transforms whole_range)
list(TRANSFORM judge_sources APPEND .cpp)
set(calling_sources ../accuracy.cpp judging.cpp own_contracts.cpp own_models.cpp own_two_factors.cpp risk.cpp smile_exotics.cpp surfaces.cpp)
add_executable(accuracy ${calling_sources} ${judge_sources} simulation/bounds.cpp simulation/rows.cpp)
set_target_properties(accuracy PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${judge_sources} PROPERTIES UNITY_GROUP judges)
set_source_files_properties(simulation/bounds.cpp simulation/rows.cpp PROPERTIES UNITY_GROUP simulation)
set_source_files_properties(${calling_sources} PROPERTIES UNITY_GROUP calls)

add_executable(cross_check ../cross_check.cpp cross/examine.cpp cross/features.cpp cross/relations.cpp)
set_target_properties(cross_check PROPERTIES UNITY_BUILD ON)
# Its time goes on the engine.
target_compile_options(cross_check PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)

add_executable(round_trip ../round_trip.cpp)
target_compile_options(round_trip PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)

foreach(program accuracy cross_check round_trip)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  target_link_libraries(${program} PRIVATE audit_rows)
endforeach()
target_link_libraries(cross_check PRIVATE file_handling)  # It writes the surface of a faulty row.

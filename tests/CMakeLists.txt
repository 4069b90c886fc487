freebound_find_catch2()
# The tests name it by its path, since CMake would run the target Python3::Interpreter in a cross build's emulator.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# The code in the manual, as tests.
file(GLOB manual CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md ${PROJECT_SOURCE_DIR}/README.md)
add_custom_command(OUTPUT manual_test.cpp DEPENDS ${manual} docs/extract_code.py VERBATIM
                   COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/docs/extract_code.py manual_test.cpp ${manual})

# Five groups, each compiled as one unit, since much of a file's time goes on Catch2 and the standard headers.
set(first_group numerics/numerics_test.cpp trees/trees_test.cpp front/front_test.cpp front/march_test.cpp
               carrying/carrying_test.cpp grid/schemes_test.cpp grid/exercise_test.cpp pricing/solve_test.cpp pricing/refinement_test.cpp
               pricing/shortfall_test.cpp pricing/batch_test.cpp pricing/textbook_test.cpp pricing/implied_vol_test.cpp
               ${CMAKE_CURRENT_BINARY_DIR}/manual_test.cpp)
set(second_group contracts/input_test.cpp formulas/formulas_test.cpp formulas/limits_test.cpp grid/events_test.cpp
                grid/paths_test.cpp grid/terms_test.cpp splitting/splitting_test.cpp pricing/properties_test.cpp
                own/diffusion_test.cpp own/structured_test.cpp own/two_factor_test.cpp models/conventions_test.cpp
                pricing/sensitivities_test.cpp runtime/runtime_test.cpp)
set(third_group fd/parts_test.cpp fd/stepper_test.cpp fd/textbook_grid_test.cpp fd/own_mesh_test.cpp fd/own_axes_test.cpp
            front/tracking_test.cpp pricing/sharing_test.cpp pricing/hard_trades_test.cpp
            fitting/quotes_test.cpp fitting/surface_test.cpp fitting/calibration_test.cpp)
set(risk_group risk/adjoint_test.cpp risk/smile_risk_test.cpp risk/shocks_test.cpp)
set(exotics_group exotics/flow_test.cpp exotics/path_variable_test.cpp exotics/leverage_test.cpp
                  exotics/several_assets_test.cpp)
add_executable(library_tests ${first_group} ${second_group} ${third_group} ${risk_group} ${exotics_group})
set_target_properties(library_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${first_group} PROPERTIES UNITY_GROUP first)
set_source_files_properties(${second_group} PROPERTIES UNITY_GROUP second)
set_source_files_properties(${third_group} PROPERTIES UNITY_GROUP third)
set_source_files_properties(${risk_group} PROPERTIES UNITY_GROUP risk)
set_source_files_properties(${exotics_group} PROPERTIES UNITY_GROUP exotics)
# The engine is optimised in freebound::compiled. What is left here runs too briefly to repay it.
target_compile_options(library_tests PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-Og>)
target_include_directories(library_tests PRIVATE .)
if(CMAKE_CXX_FLAGS MATCHES sanitize=address)
  target_compile_definitions(library_tests PRIVATE UNDER_ADDRESS_SANITIZER)
endif()
target_link_libraries(library_tests PRIVATE freebound_own Eigen3::Eigen)
# Catch2 v2 comes with a compiled main on some systems, which fits only their own compiler.
if(Catch2_VERSION VERSION_LESS 3 AND (NOT TARGET Catch2::Catch2WithMain OR CMAKE_CROSSCOMPILING
                                      OR NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU))
  target_sources(library_tests PRIVATE support/main.cpp)
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
  target_link_libraries(library_tests PRIVATE Catch2::Catch2)
else()
  target_link_libraries(library_tests PRIVATE Catch2::Catch2WithMain)
endif()
foreach(tag numerics input formulas trees front carrying grid events paths terms splitting solve refinement shortfall batch
            implied properties diffusion structured two_factor conventions quotes sensitivities runtime manual
            parts stepper textbook_grid own_mesh own_axes sharing hard_trades surfaces calibration risk smile_risk shocks
            flow path_variable leverage several_assets many_assets)
  add_test(NAME ${tag} COMMAND library_tests "[${tag}]" --warn NoAssertions)
  set_tests_properties(${tag} PROPERTIES FAIL_REGULAR_EXPRESSION "No test")
endforeach()

# A test that is a program of its own, and passes by its exit status.
function(add_program_test name source library)
  add_executable(${name}_test ${source})
  target_link_libraries(${name}_test PRIVATE ${library})
  add_test(NAME ${name} COMMAND ${name}_test)
endfunction()

if(NOT CMAKE_CXX_FLAGS MATCHES sanitize)  # a sanitizer has its own allocator
  add_program_test(allocation grid/allocation_test.cpp freebound_own)
endif()
# The other file has the narrowest registers there are. Unoptimised, the two files share the most symbols.
foreach(library freebound_own_headers freebound_own)
  add_program_test(targets_${library} "targets/targets_test.cpp;targets/other.cpp" ${library})
  target_compile_options(targets_${library}_test PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
endforeach()
# A Solution passes plain structs between the two, whose layout is the same but whose namespace is each file's own.
target_compile_options(targets_freebound_own_headers_test PRIVATE $<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=function>)
if(FREEBOUND_NATIVE AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_program_test(own_eigen targets/own_eigen_test.cpp "freebound::compiled;Eigen3::Eigen")
  set_source_files_properties(targets/other.cpp PROPERTIES COMPILE_OPTIONS -march=x86-64)
else()
  set_source_files_properties(targets/other.cpp PROPERTIES COMPILE_DEFINITIONS FREEBOUND_PORTABLE)
endif()
if(NOT MSVC)
  add_program_test(fast_math pricing/fast_math_test.cpp freebound_own_headers)
  target_compile_options(fast_math_test PRIVATE -ffast-math)
  add_test(NAME misuse COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/misuse/misuse_test.py
                               ${CMAKE_CXX_COMPILER} -I${PROJECT_SOURCE_DIR}/include -DFREEBOUND_COMPILED)
endif()

add_executable(methods_table docs/methods_table.cpp)
target_link_libraries(methods_table PRIVATE freebound_own)
target_compile_options(methods_table PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
add_test(NAME methods_table COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/docs/methods_table.py
                                    ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:methods_table>)
add_test(NAME price_book COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/price_book/price_book_test.py
                                 ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:price_book>)
add_test(NAME fit_chain COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/fit_chain/fit_chain_test.py
                                $<TARGET_FILE:fit_chain> $<TARGET_FILE:price_book> ${CMAKE_CROSSCOMPILING_EMULATOR})
add_test(NAME vendors COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/fit_chain/vendors_test.py
                              $<TARGET_FILE:fit_chain> $<TARGET_FILE:price_book> ${CMAKE_CROSSCOMPILING_EMULATOR})
add_test(NAME risk_book COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/risk_book/risk_book_test.py
                                $<TARGET_FILE:risk_book> ${CMAKE_CROSSCOMPILING_EMULATOR})
if(NOT WIN32 AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME outputs COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/outputs/outputs_test.py
                                $<TARGET_FILE:fit_chain> $<TARGET_FILE:price_book>)
endif()
add_test(NAME cross_check COMMAND cross_check --rows 4000 --wide-rows 8 --seed 5)
add_test(NAME audit COMMAND accuracy --share 0.02 --seed 5)
# The longest tests start first, so that no core is left waiting for them at the end.
set_tests_properties(audit carrying cross_check PROPERTIES COST 100)
add_test(NAME round_trip COMMAND round_trip 20)
add_test(NAME sample_book COMMAND price_book ${PROJECT_SOURCE_DIR}/examples/sample_book.csv)
foreach(example IN LISTS FREEBOUND_EXAMPLES)
  add_test(NAME example_${example} COMMAND ${example})
  set_tests_properties(example_${example} PROPERTIES FAIL_REGULAR_EXPRESSION "nan")
endforeach()

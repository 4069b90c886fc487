# Loading the shared C++ library takes longer than pricing a small book, but not every system has the static one.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  include(CheckLinkerFlag)
  check_linker_flag(CXX "-static-libstdc++;-static-libgcc" FREEBOUND_HAS_STATIC_RUNTIME)
  if(FREEBOUND_HAS_STATIC_RUNTIME)
    set(static_runtime -static-libstdc++ -static-libgcc)
  endif()
endif()

function(add_program name)
  list(TRANSFORM ARGN REPLACE ".+" "${name}/\\0.cpp" OUTPUT_VARIABLE sources)
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_options(${name} PRIVATE ${static_runtime})
endfunction()

# These are compiled as one unit, since most of a file's time goes on the standard headers.
include(file_sources.cmake)
add_library(file_handling STATIC EXCLUDE_FROM_ALL ${file_handling_sources})
set_target_properties(file_handling PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(file_handling PUBLIC files price_book)
freebound_find_fast_float()
# A book needs only this part of freebound::compiled.
target_link_libraries(file_handling PUBLIC freebound_books freebound_warnings PRIVATE FastFloat::fast_float)

add_program(price_book main)
target_link_libraries(price_book PRIVATE file_handling)

add_program(fit_chain chain_flags chain_reader column_names consistency contract_names doubts expiries findings
            headings implied_market main market_facts market_flags parity_lines plot quote_time report sheet sheet_columns
            sheet_sections title_lines underlyings)
target_link_libraries(fit_chain PRIVATE file_handling freebound_quotes)
# The fit is in freebound::compiled, and the rest runs too briefly to repay more.
target_compile_options(fit_chain PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)

add_program(risk_book analysis holdings main markets picture positions risk_flags scenarios sheet tables)
target_link_libraries(risk_book PRIVATE file_handling freebound_risk)
target_compile_options(risk_book PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)

set(FREEBOUND_EXAMPLES quick_start convergence own_policies american_methods smile basket_surface heston heston_front
                       bermudan_swaption autocall memory_autocall cliquet convertible running_payments own_splitting)
set(papers pantazopoulos_houstis kerman im_jackson hilber_winter zhang)
list(APPEND FREEBOUND_EXAMPLES ${papers})
set(FREEBOUND_EXAMPLES ${FREEBOUND_EXAMPLES} PARENT_SCOPE)
foreach(example IN LISTS FREEBOUND_EXAMPLES)
  if(example IN_LIST papers)
    add_executable(${example} papers/${example}.cpp)
  else()
    add_executable(${example} ${example}.cpp)
  endif()
  target_link_libraries(${example} PRIVATE freebound_own)
  # Half of an example's time would go on reading the headers again.
  if(example STREQUAL quick_start)
    target_precompile_headers(quick_start PRIVATE <freebound/freebound.hpp>)
  else()
    target_precompile_headers(${example} REUSE_FROM quick_start)
  endif()
endforeach()

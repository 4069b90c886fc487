# Reading a book needs no solver, so the tests and the fuzzer link it alone.
set(reader_sources book_reader cells columns csv line_reader numbers read_contract read_model result_writer text)
list(TRANSFORM reader_sources REPLACE ".+" "price_book/\\0.cpp")
add_library(book_reader STATIC EXCLUDE_FROM_ALL ${reader_sources})
target_include_directories(book_reader PUBLIC price_book)
target_link_libraries(book_reader PUBLIC freebound_own)

# The solvers behind each --method, which the audit links too.
set(pricer_sources methods_tuned methods_exercise methods_schemes methods_other part_pricer)
list(TRANSFORM pricer_sources REPLACE ".+" "price_book/\\0.cpp")
add_library(book_pricer STATIC EXCLUDE_FROM_ALL ${pricer_sources})
target_link_libraries(book_pricer PUBLIC book_reader)

set(program_sources flags main output report)
list(TRANSFORM program_sources REPLACE ".+" "price_book/\\0.cpp")
add_executable(price_book ${program_sources})
target_link_libraries(price_book PRIVATE book_pricer)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Loading the shared C++ library takes longer than pricing a small book.
  target_link_options(price_book PRIVATE -static-libstdc++ -static-libgcc)
endif()

set(FREEBOUND_EXAMPLES quick_start convergence own_policies american_methods smile basket_surface heston)
set(FREEBOUND_EXAMPLES ${FREEBOUND_EXAMPLES} PARENT_SCOPE)
foreach(example IN LISTS FREEBOUND_EXAMPLES)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE freebound_own)
endforeach()

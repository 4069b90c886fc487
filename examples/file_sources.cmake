# What reads and writes people's files. The programs, the benchmarks and the Python package all use it.
set(file_sources arguments clock console csv dates gnuplot header_line line_reader numbers output paths surface_file temporary_file
                 text time_of_day)
set(book_sources book_reader cells columns flags lookalikes result_writer row_notices)
list(TRANSFORM file_sources REPLACE ".+" "files/\\0.cpp")
list(TRANSFORM book_sources REPLACE ".+" "price_book/\\0.cpp")
set(file_handling_sources ${file_sources} ${book_sources})

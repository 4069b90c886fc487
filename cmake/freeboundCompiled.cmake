# The target freebound::compiled: the engine, compiled once from the headers under `include_dir`. It is built by the
# project that links it, with that project's compiler and flags, and not otherwise.

function(freebound_add_compiled include_dir)
  if(TARGET freebound::compiled)
    return()
  endif()
  # Four libraries, so that a program which only prices books need not wait for the rest. Their files build side by
  # side. Further arguments go to target_include_directories.
  set(books formulas equations splitting line engine eigen requests)
  set(quotes quotes)
  set(callables callables)
  set(risk risk smile_risk)
  foreach(part books quotes risk callables)
    set(target freebound_${part})
    list(TRANSFORM ${part} REPLACE ".+" "${include_dir}/freebound/detail/compiled/\\0.cpp" OUTPUT_VARIABLE sources)
    add_library(${target} STATIC EXCLUDE_FROM_ALL ${sources})
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_features(${target} PUBLIC cxx_std_20)
    target_compile_definitions(${target} PUBLIC FREEBOUND_COMPILED)
    target_include_directories(${target} ${ARGN} PUBLIC ${include_dir})
    target_link_libraries(${target} PUBLIC Threads::Threads PRIVATE Eigen3::Eigen)
    if(MSVC)
      target_compile_options(${target} PRIVATE /bigobj)
    elseif(FREEBOUND_NATIVE)
      target_compile_options(${target} PRIVATE -march=native)
    endif()
  endforeach()
  target_link_libraries(freebound_quotes PUBLIC freebound_books)
  target_link_libraries(freebound_risk PUBLIC freebound_quotes)
  target_link_libraries(freebound_callables PUBLIC freebound_risk)
  # It is imported, and no alias, so that a library which links it can be exported. The export then holds only this
  # name, which that library's users get from their own find_package(freebound).
  add_library(freebound::compiled INTERFACE IMPORTED GLOBAL)
  target_link_libraries(freebound::compiled INTERFACE freebound_callables)
endfunction()

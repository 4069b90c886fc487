# A static library that links freebound::compiled, and is itself installed as a package.
cmake_minimum_required(VERSION 3.21)
project(desk CXX)

if(FREEBOUND_FOLDER)
  add_subdirectory(${FREEBOUND_FOLDER} freebound)
else()
  find_package(freebound REQUIRED)
endif()
add_library(desk STATIC ../consumer/second.cpp)
target_link_libraries(desk PRIVATE freebound::compiled)

install(TARGETS desk EXPORT deskTargets)
install(EXPORT deskTargets NAMESPACE desk:: DESTINATION lib/cmake/desk)
install(FILES deskConfig.cmake DESTINATION lib/cmake/desk)

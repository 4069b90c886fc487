# A project that fetches freebound and then an Eigen of its own, under the name EIGEN_NAME.
cmake_minimum_required(VERSION 3.21)
project(fetcher CXX)

include(FetchContent)
FetchContent_Declare(freebound SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}/../../..)
FetchContent_Declare(${EIGEN_NAME} SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}/../eigen_project)
FetchContent_MakeAvailable(freebound ${EIGEN_NAME})

add_executable(header_only ../consumer/main.cpp ../consumer/second.cpp)
target_link_libraries(header_only PRIVATE freebound::freebound)

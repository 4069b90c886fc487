include(CMakeFindDependencyMacro)
find_dependency(freebound)
include(${CMAKE_CURRENT_LIST_DIR}/deskTargets.cmake)

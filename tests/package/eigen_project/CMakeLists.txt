# Stands in for a download of Eigen: the targets that its own build makes, on the system's headers.
add_library(eigen INTERFACE)
add_library(Eigen3::Eigen ALIAS eigen)
target_include_directories(eigen SYSTEM INTERFACE /usr/include/eigen3)

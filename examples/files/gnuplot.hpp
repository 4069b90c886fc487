#pragma once

// Runs gnuplot as a child process, for the programs' --plot.

#include <string>

namespace book {

/// Throws Unusable if gnuplot cannot be run.
void check_gnuplot();

/// Runs a script, and returns the picture that gnuplot writes to its standard output. Throws Unusable if there is none.
std::string run_gnuplot(const std::string& script);

}  // namespace book

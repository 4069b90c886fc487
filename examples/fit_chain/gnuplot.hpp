#pragma once

#include <string>

namespace book::chain {

/// Throws Unusable if gnuplot cannot be run.
void check_gnuplot();

/// The picture that a script draws on gnuplot's standard output. Throws Unusable if there is none.
std::string run_gnuplot(const std::string& script);

}  // namespace book::chain

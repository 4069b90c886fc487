#include <cmath>
#include <freebound/freebound.hpp>

double benchop_call();

int main() { return std::abs(benchop_call() - 2.758443856146076) < 1e-12 ? 0 : 1; }

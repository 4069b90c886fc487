#!/bin/sh
# Times the Python package beside the same book in C++, and beside Debian's build of QuantLib's package.
set -eu
cd "$(dirname "$0")/.."
. cmake/setup.sh
# shellcheck disable=SC2086
need_packages $build_packages libbenchmark-dev quantlib-python
. python/environment.sh
install_package
cmake --preset native -DFREEBOUND_BUILD_BENCHMARKS=ON >/dev/null
cmake --build build --parallel "$jobs" --target plain_book
"$python" bench/python_book.py build/bench/plain_book /usr/bin/python3

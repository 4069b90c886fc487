#!/bin/sh
# Installs what is missing, builds everything but the benchmarks, and runs the tests.
# usage: tests/run.sh [PRESET [cmake options]]     CMakePresets.json lists the presets; the default is native.
set -eu
cd "$(dirname "$0")/.."
. cmake/setup.sh
preset=${1:-native}
[ $# -eq 0 ] || shift
case $preset in
  native | portable | scalar) extra= ;;
  libcxx) extra="clang libc++-dev libc++abi-dev" ;;
  clang-22) extra=clang-22 ;;
  mingw) extra="g++-mingw-w64-x86-64-posix wine wine64" ;;
  arm64) extra="g++-aarch64-linux-gnu qemu-user" ;;
  *) extra="clang libclang-rt-dev" ;;
esac
# shellcheck disable=SC2086
need_packages $build_packages catch2 python3 git $extra
cmake --preset "$preset" -DFREEBOUND_BUILD_TESTS=ON -DFREEBOUND_BUILD_BENCHMARKS=OFF "$@" >/dev/null
cmake --build "$(folder_of "$preset")" --parallel "$jobs"
if [ "$preset" = mingw ]; then
  # Or two tests race to set Wine up, and each program waits seconds for its server to start and stop.
  (wineserver --persistent=60 || true; wineboot) >/dev/null 2>&1
fi
ctest --test-dir "$(folder_of "$preset")" --parallel "$jobs" --output-on-failure

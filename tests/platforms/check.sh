#!/usr/bin/env bash
# Compiles the headers, and the programs' readers, with libc++ and for Windows. It runs nothing; tests/run.sh does, with
# the presets libcxx and mingw.
set -euo pipefail
cd "$(dirname "$0")/../.."
. cmake/setup.sh
need_packages clang libc++-dev libc++abi-dev g++-mingw-w64-x86-64-posix libeigen3-dev libfast-float-dev
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

ln -s /usr/include/fast_float "$work" # without the rest of this system's headers
printf '#include "%s"\n' tests/platforms/after_windows.cpp examples/files/*.cpp >"$work/all.cpp"
flags=(-std=c++20 -Wall -Wextra -Werror -fsyntax-only -I. -Iinclude -isystem "$work" -isystem /usr/include/eigen3 "$work/all.cpp")
clang++ -stdlib=libc++ "${flags[@]}" &
x86_64-w64-mingw32-g++-posix "${flags[@]}"
wait $!

# In MSVC's library the iterators of std::array are classes. This gives GCC's such iterators too.
mkdir "$work/wrapped"
array=$(g++ -std=c++20 -M -x c++ -include array /dev/null | grep -o '[^ ]*/c++/[^ /]*/array\b' | head -1)
sed -E 's/typedef ((const )?value_type\*)\s+((const_)?iterator);/typedef __gnu_cxx::__normal_iterator<\1, array> \3;/' \
  "$array" >"$work/wrapped/array"
. .ci/unit.sh
{
  unit examples/files/*.cpp examples/price_book/*.cpp examples/fit_chain/*.cpp
  echo 'static_assert(std::is_class_v<std::array<int, 1>::iterator>);'
} >"$work/programs.cpp"
g++ -std=c++20 -fsyntax-only -isystem "$work/wrapped" -I. -Iinclude -Iexamples/files -Iexamples/price_book \
  -isystem /usr/include/eigen3 -DFREEBOUND_COMPILED "$work/programs.cpp"

# msvcrt's fopen has no mode that insists on a new file, though Wine's has.
if grep -nE 'fopen\(.*"[a-z+]*x[a-z+]*"' examples/*/*.cpp; then exit 1; fi

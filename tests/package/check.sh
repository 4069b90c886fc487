#!/bin/sh
# Builds and runs an outside project: against an installed package, against the last commit through a git URL, and with
# the argument `all` with this folder as a subdirectory. That takes minutes, and links freebound::compiled in all three.
set -eu
scope=${1:-}
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

consume() {
  folder=$work/$1
  shift
  cmake -S "$root/tests/package/consumer" -B "$folder" -G Ninja "$@" >/dev/null
  cmake --build "$folder"
  "$folder/header_only"
  if find "$folder" -path '*detail/compiled/*.o' | grep .; then
    echo "freebound::compiled was built, though nothing linked it" >&2
    exit 1
  fi
  [ "$scope" = all ] || [ "$folder" = "$work/installed" ] || return 0
  cmake --build "$folder" --target compiled
  "$folder/compiled"
}

install_to() {
  prefix=$work/$1
  shift
  cmake -S "$root" -B "$prefix-build" -G Ninja -DFREEBOUND_BUILD_EXAMPLES=OFF -DFREEBOUND_BUILD_TESTS=OFF \
    -DFREEBOUND_BUILD_BENCHMARKS=OFF "$@" >/dev/null
  cmake --install "$prefix-build" --prefix "$prefix" >/dev/null
}

# The system's headers stand in for the download, on a machine that is made to seem without Eigen.
without_eigen=-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON
install_to bundled $without_eigen -DFETCHCONTENT_SOURCE_DIR_EIGEN=/usr/include/eigen3
cmake -S "$root/tests/package/consumer" -B "$work/own_eigen" -G Ninja -DCMAKE_PREFIX_PATH="$work/bundled" $without_eigen >/dev/null
cmake --build "$work/own_eigen"
"$work/own_eigen/header_only"

install_to prefix
mkdir "$work/old"
echo 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' >"$work/old/Eigen3Config.cmake"
echo 'set(PACKAGE_VERSION 3.3.9)' >"$work/old/Eigen3ConfigVersion.cmake"
cmake -S "$root/tests/package/consumer" -B "$work/old_eigen" -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" \
  -DEigen3_DIR="$work/old" 2>&1 | grep -q "needs Eigen 3.4"

for name in Eigen Eigen3; do
  cmake -S "$root/tests/package/fetcher" -B "$work/fetch_$name" -G Ninja -DEIGEN_NAME=$name $without_eigen >/dev/null
done
cmake --build "$work/fetch_Eigen"
"$work/fetch_Eigen/header_only"

cmake -S "$root/tests/package/exporter" -B "$work/desk_beside" -G Ninja -DFREEBOUND_FOLDER="$root" >/dev/null
# A static library can be built without the engine, which the program that links it builds below.
cmake -S "$root/tests/package/exporter" -B "$work/desk" -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" \
  -DCMAKE_OPTIMIZE_DEPENDENCIES=ON >/dev/null
cmake --build "$work/desk" --target desk
cmake --install "$work/desk" --prefix "$work/prefix" >/dev/null

consume installed -DCMAKE_PREFIX_PATH="$work/prefix"
cmake --build "$work/installed" --target through_desk
"$work/installed/through_desk"
consume fetched -DFREEBOUND_URL="file://$root" -DFREEBOUND_COMMIT="$(git -C "$root" rev-parse HEAD)"
[ "$scope" != all ] || consume added -DFREEBOUND_FOLDER="$root"

#!/bin/sh
# Builds and installs the Python package, checks its types, and runs its tests. The arguments go to pytest.
set -eu
cd "$(dirname "$0")/../.."
. cmake/setup.sh
# shellcheck disable=SC2086
need_packages $build_packages
. python/environment.sh
install_package -C cmake.define.FREEBOUND_WERROR=ON
"$python" -m mypy --strict --cache-dir build/mypy python/freebound python/tools python/examples python/tests/closed_forms.py \
  bench/python_book.py bench/python_peer.py
"$python" -m pytest -q -p no:cacheprovider python/tests "$@"

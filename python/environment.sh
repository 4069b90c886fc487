# Sourced from the top of the repository. Makes an environment from conda-forge in build/python-env, unless it is there,
# and names its interpreter in $python.
environment=$PWD/build/python-env
python=$environment/bin/python
if [ ! -x "$python" ]; then
  command -v micromamba >/dev/null || { echo "This needs micromamba, to make an environment of Python packages" >&2; exit 1; }
  micromamba create -y -q -p "$environment" -c conda-forge python=3.12 pip nanobind scikit-build-core numpy pandas \
    pandas-stubs dask-core distributed matplotlib-base pytest mypy
fi

# Builds the package for this machine, and installs it in that environment. The arguments go to pip.
install_package() {
  "$python" -m pip install -q --no-build-isolation --no-deps --no-index --force-reinstall \
    -C build-dir=build/python -C build.tool-args="-j$jobs" "$@" .
}

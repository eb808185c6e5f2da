# shellcheck shell=bash
# What the other tools share: finding the checkout, installing packages, building. They source it.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

build_packages=(g++ cmake ninja-build pkg-config libstarpu-dev libopenmpi-dev openmpi-bin
  libhwloc-dev libeigen3-dev libboost-program-options-dev libmuparser-dev libhdf5-dev
  nlohmann-json3-dev libfmt-dev libxsimd-dev zlib1g-dev libcairo2-dev libgif-dev libpng-dev
  fonts-dejavu-core ocl-icd-opencl-dev opencl-clhpp-headers)
# shellcheck disable=SC2034
test_packages=(libgtest-dev libgmock-dev libbenchmark-dev python3-pytest python3-numpy python3-vtk9
  python3-h5py python3-pil pajeng vite graphviz chromium git make file dpkg-dev hwloc-nox
  starpu-tools sac2mseed mseed2sac python3-netcdf4 python3-meshio python3-matplotlib man-db
  pocl-opencl-icd)
# shellcheck disable=SC2034
lint_packages=(clang-format clang-tidy libomp-dev shellcheck flake8 mypy)

# Installs those of the named Debian packages that are missing.
need() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is no Debian system. Please see that it has what Debian calls: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Please have root run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# build PRESET [OPTION...]: configures with the options, and builds.
build() {
  local preset=$1
  shift
  need "${build_packages[@]}"
  cmake --preset "$preset" --log-level=WARNING "$@" >&2
  cmake --build --preset "$preset" --parallel "$(nproc)" >&2
}

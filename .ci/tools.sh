# shellcheck shell=bash
# The programs that the checks need beyond Node. Tests start their own servers, and skip where one is
# absent, so a program that is still missing after its install is a failure here.

# Each Debian package, with a program or file that it brings.
# shellcheck disable=SC2034 # `missing` reads it by its name.
declare -A DEBIAN=(
  [postgresql]='/usr/lib/postgresql/*/bin/initdb'
  [redis-server]=redis-server
  [chromium]=chromium
  [pari-gp]=gp
  [libgmp-dev]='/usr/include/*/gmp.h'
  [g++]=g++
  [ccache]=ccache
  [clang]=clang++
  [clang-format]=clang-format
  [clang-tidy]=clang-tidy
  [g++-aarch64-linux-gnu]=aarch64-linux-gnu-g++
  [qemu-user]=qemu-aarch64
  [shellcheck]=shellcheck
  [prometheus]=promtool
  [systemd]=systemd-analyze
)

# The same for conda-forge.
declare -A CONDA=(
  [seaweedfs]=weed
  [actionlint]=actionlint
  [caddy]=caddy
  [docker-compose]=docker-compose
)

CONDA_FOLDER=${XDG_CACHE_HOME:-$HOME/.cache}/prothgrid-ci/tools
export PATH=$PATH:$CONDA_FOLDER/bin

# Prints the packages of a table above that are not here.
missing() {
  local -n table=$1
  local package
  for package in "${!table[@]}"; do
    type -P "${table[$package]}" >/dev/null ||
      { [[ ${table[$package]} == /* ]] && compgen -G "${table[$package]}" >/dev/null; } ||
      echo "$package"
  done
}

install_tools() {
  local packages
  mapfile -t packages < <(missing DEBIAN)
  if ((${#packages[@]} > 0)); then
    apt-get update -q || return
    DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends "${packages[@]}" || return
  fi
  if [[ -n $(missing CONDA) ]]; then
    micromamba create -y -p "$CONDA_FOLDER" --override-channels -c conda-forge "${!CONDA[@]}" || return
  fi
  mapfile -t packages < <(missing DEBIAN && missing CONDA)
  ((${#packages[@]} == 0)) || {
    echo "Still missing: ${packages[*]}"
    return 1
  }
}

# shellcheck shell=bash
# The programs that the checks need beyond Node. Tests start their own servers, and skip where one is
# absent, so a program that is still missing after its install is a failure here.

# Each Debian package, with a program or file that it brings.
declare -A DEBIAN=(
  [postgresql]='/usr/lib/postgresql/*/bin/initdb'
  [redis-server]=redis-server
  [pgbouncer]=/usr/sbin/pgbouncer
  [openssl]=openssl
  [firefox-esr]=firefox-esr
  [chromium-headless-shell]=chromium-headless-shell
  [pari-gp]=gp
  [libgmp-dev]='/usr/include/*/gmp.h'
  [g++]=g++
  [ccache]=ccache
  [clang]=clang++
  [clang-19]=clang++-19
  [lld-19]=wasm-ld-19
  [wasi-libc]=/usr/lib/wasm32-wasi/libc.a
  [libc++-19-dev-wasm32]=/usr/lib/wasm32-wasi/libc++.a
  [libc++abi-19-dev-wasm32]=/usr/lib/wasm32-wasi/libc++abi.a
  [libclang-rt-19-dev-wasm32]=/usr/lib/llvm-19/lib/clang/19/lib/wasi/libclang_rt.builtins-wasm32.a
  [clang-format]=clang-format
  [clang-tidy]=clang-tidy
  [g++-aarch64-linux-gnu]=aarch64-linux-gnu-g++
  [qemu-user]=qemu-aarch64
  [mmdebstrap]=mmdebstrap
  [wine]=wine
  [wine64]=/usr/lib/wine/wine64
  [musl]='/lib/ld-musl-*.so.1'
  [busybox-static]=busybox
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

# What `npm test` uses where it finds it.
# shellcheck disable=SC2034 # The scripts that source this file read it.
TEST_TOOLS=(postgresql redis-server chromium-headless-shell pari-gp libgmp-dev seaweedfs)

CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/prothgrid-ci
CONDA_FOLDER=$CACHE/tools
export PATH=$PATH:$CONDA_FOLDER/bin

# missing TABLE PACKAGE...: prints those of the packages that are in that table, and are not here.
missing() {
  local -n table=$1
  local package sign
  for package in "${@:2}"; do
    sign=${table[$package]-}
    [[ -z $sign ]] || type -P "$sign" >/dev/null || { [[ $sign == /* ]] && compgen -G "$sign" >/dev/null; } ||
      echo "$package"
  done
}

# conda_install FOLDER PACKAGE...
conda_install() {
  local verb=create
  [[ ! -d $1/conda-meta ]] || verb=install
  micromamba "$verb" -y -p "$1" --override-channels -c conda-forge "${@:2}"
}

# in_turn COMMAND...: for installers, which fail if another is running.
in_turn() {
  mkdir -p "$CACHE" && (flock 9 && "$@") 9>"$CACHE/install.lock"
}

# install_tools PACKAGE...: installs those that are missing. With no names, all of both tables.
install_tools() {
  in_turn install_missing "$@"
}

install_missing() {
  local packages
  (($# > 0)) || set -- "${!DEBIAN[@]}" "${!CONDA[@]}"
  mapfile -t packages < <(missing DEBIAN "$@")
  if ((${#packages[@]} > 0)); then
    apt-get update -q || return
    DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends "${packages[@]}" || return
  fi
  mapfile -t packages < <(missing CONDA "$@")
  ((${#packages[@]} == 0)) || conda_install "$CONDA_FOLDER" "${packages[@]}" || return
  mapfile -t packages < <(missing DEBIAN "$@" && missing CONDA "$@")
  ((${#packages[@]} == 0)) || {
    echo "Still missing: ${packages[*]}"
    return 1
  }
}

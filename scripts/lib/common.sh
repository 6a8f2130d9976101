# shellcheck shell=bash
# What the tasks share: strict mode and the installation of missing tools.
set -euo pipefail
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
# The build tools run too briefly to gain from profiling themselves.
export DOTNET_TieredPGO=0

say() {
    echo "dev: $*" >&2
}

fail() {
    say "$@"
    exit 1
}

# Installs those of the given Debian packages that are missing.
need_packages() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        say "this is not Debian; make sure that you have the equivalents of: $*"
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "installing missing Debian packages: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "sudo is missing; as root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}" >&2
}

need_dotnet() {
    dotnet --version >/dev/null 2>&1 || fail "the .NET 10 SDK is missing; install it from https://dot.net"
}

need_firmware_tools() {
    need_packages gcc-xtensa-lx106 binutils-xtensa-lx106 cmake ninja-build
}

need_node_tools() {
    command -v npm >/dev/null || need_packages nodejs npm
    [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --silent >&2
}

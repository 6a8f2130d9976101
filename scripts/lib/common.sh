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

# Runs a wordy command, given after its name. It shows a dot for every ten lines, and the lines only on failure.
with_progress() {
    local name=$1 log status=0
    shift
    log=$(mktemp)
    printf 'dev: %s ' "$name" >&2
    "$@" 2>&1 | tee "$log" | print_dots >&2 || status=$?
    echo >&2
    ((status == 0)) || cat "$log" >&2
    rm "$log"
    ((status == 0)) || fail "$name failed; its output is above"
}

print_dots() {
    local lines=0
    while read -r _; do
        ((++lines % 10)) || printf .
    done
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
    with_progress "apt-get update" "${as_root[@]}" apt-get update
    with_progress "apt-get install" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}"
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

#!/usr/bin/env bash
# Builds the demo firmware, or a variant (NAME -DOPTION=...), and prints the ELF's path.
source scripts/lib/common.sh
need_firmware_tools

name=demo
if [[ ${1:--} != -* ]]; then
    name=$1
    shift
fi
build=$PWD/out/fw/$name
mkdir -p "$build"
exec 9>"$build.lock"
flock 9

# CMake would remember an option that is no longer given.
if [[ ! -f $build/options || $(<"$build/options") != "$*" ]]; then
    rm -rf "$build"
    cmake -S qemu-xtensa -B "$build" -G Ninja "$@" >/dev/null
    echo "$*" >"$build/options"
fi
log=$(cmake --build "$build" -- --quiet 2>&1) || fail "the firmware did not build:"$'\n'"$log"
echo "$build/demo.elf"

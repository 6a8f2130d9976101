#!/usr/bin/env bash
# Builds the native executable, out/dspexc, and the demo firmware, out/demo.elf.
source scripts/lib/common.sh
need_dotnet
need_packages gcc libc6-dev zlib1g-dev

elf=$(./dev firmware)
cp "$elf" "$(dirname "$elf")/demo-module.elf" out/

sources=(host Directory.*.props global.json)
if [[ ! -x out/dspexc || -n $(find "${sources[@]}" -newer out/dspexc -print -quit) ]]; then
    say "building out/dspexc"
    dotnet publish host/DspExc.Cli -v quiet -o out/publish >&2
    cp --remove-destination out/publish/dspexc out/dspexc
fi

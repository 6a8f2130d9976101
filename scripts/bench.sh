#!/usr/bin/env bash
# Measures every figure in docs/performance.md and tries the limits; name parts (such as show or triage) for only those.
source scripts/lib/common.sh
need_packages qemu-system-misc hyperfine time
./dev build

dotnet msbuild tests/DspExc.Bench -m:1 -restore -v:quiet -nologo -p:Configuration=Release
out/dotnet/bin/DspExc.Bench/release/DspExc.Bench "$@"

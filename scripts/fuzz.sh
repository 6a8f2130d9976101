#!/usr/bin/env bash
# Fuzzes each parser for a processor's time: [SECONDS] [FIRST_SEED] [TARGET...]; failures go to out/fuzz.
source scripts/lib/common.sh
need_packages qemu-system-misc clang-22 llvm-22 xxd bsdextrautils

seconds=${1:-600}
seed=${2:-200}
targets=("${@:3}")
((${#targets[@]})) || targets=(dumps symbols field streams firmware)
for target in "${targets[@]}"; do
    [[ $seconds =~ ^[1-9][0-9]{0,5}$ && $seed =~ ^[0-9]{1,9}$ && $target =~ ^(dumps|symbols|field|streams|firmware)$ ]] ||
        fail "usage: ./dev fuzz [SECONDS] [FIRST_SEED] [dumps|symbols|field|streams|firmware]..."
done

root=out/fuzz
./dev build
rm -rf "$root/corpus"
mkdir -p "$root"/{corpus,failures,firmware}
cp out/demo.elf "$root/corpus"
for scenario in null-deref stack-overflow double-exception in-isr all-cores panic hang deadlock power-cycle \
    lost-writes; do
    out/dspexc demo "$scenario" --out "$root/corpus" >/dev/null 2>&1 || fail "'dspexc demo $scenario' failed"
done
dotnet msbuild tests/DspExc.Fuzz -m:1 -restore -v:quiet -nologo -p:Configuration=Release

status=0
for target in "${targets[@]}"; do
    if [[ $target == firmware ]]; then
        bash tests/c/fuzz/build.sh "$root/libfuzzer"
        "$root/libfuzzer" "$root/firmware" -seed="$seed" -max_total_time="$seconds" -timeout=10 -rss_limit_mb=1024 \
            -dict=tests/c/fuzz/words.dict -artifact_prefix="$root/failures/" 2>"$root/firmware.log" || status=1
        echo "firmware: $(tail -n 1 "$root/firmware.log")"
    else
        # With the heap capped at 1 GiB, an input that takes too much memory is a failure.
        DOTNET_GCHeapHardLimit=0x40000000 out/dotnet/bin/DspExc.Fuzz/release/DspExc.Fuzz \
            "$target" "$seconds" "$seed" "$root" || status=1
    fi
done
exit "$status"

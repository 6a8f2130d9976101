#!/usr/bin/env bash
# Builds out/windows/dspexc/dspexc.exe, and checks it under Wine against the emulated DSP.
source scripts/lib/common.sh
need_dotnet
need_packages qemu-system-misc wine64

elf=$(./dev firmware)
windows=$PWD/out/windows
say "building $windows/dspexc/dspexc.exe"
rm -rf "$windows/dspexc"
dotnet publish host/DspExc.Cli -r win-x64 --self-contained -p:PublishAot=false -p:ArtifactsPath="$windows/build" \
    --verbosity quiet --output "$windows/dspexc" >&2

# Debian keeps Wine's own programs off the PATH. Wine's directory links to /, so it must not lie in the checkout,
# where tools that follow links would walk the whole machine. The overrides keep it out of the desktop's menus, and
# from offering downloads.
PATH=$PATH:/usr/lib/wine
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mshtml=d;winemenubuilder.exe=d'
finish() {
    jobs -p | xargs -r kill 2>/dev/null || true
    wineserver64 --kill || true
    wineserver64 --wait || true
    rm -rf "$work"
}
trap finish EXIT
cd "$work"
cp "$elf" demo.elf
WINEDLLOVERRIDES="$WINEDLLOVERRIDES;mscoree=d" wine64 wineboot --init </dev/null &>boot.txt ||
    fail "Wine did not start:"$'\n'"$(cat boot.txt)"

dspexc() {
    timeout 120 wine64 "$windows/dspexc/dspexc.exe" "$@" </dev/null
}

# Runs dspexc, and checks its exit code and that a line of its output matches.
expect() {
    local wanted=$1 pattern=$2 status=0
    shift 2
    dspexc "$@" &>output.txt || status=$?
    if ((status != wanted)) || ! grep -q -- "$pattern" output.txt || grep -qE 'apt-get|\./dev|udev' output.txt; then
        fail "dspexc $* should exit with $wanted and say '$pattern', but gave $status:"$'\n'"$(cat output.txt)"
    fi
}

await() {
    local limit=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < limit)) || fail "waited in vain for: $*"
        sleep 0.05
    done
}

word() {
    echo $(($(od --address-radix=n --format=u4 --skip-bytes="$1" --read-bytes=4 window.bin)))
}

runs_boot() {
    [[ -s window.bin ]] && (($(word 0x40) != 0 && $(word 0x50) == $1 && $(word $(($(word 0x7c) + 8))) != 0))
}

# Rings the doorbell for a scenario on core 2, once the given boot runs.
crash() {
    await runs_boot "$1"
    printf '%b' "\\x$2\\x02\\x00\\xc2" | dd of=window.bin bs=4 seek=$(($(word 0x84) / 4)) conv=notrunc status=none
}

qemu-system-xtensa -M virt -cpu de233_fpu -smp 4 -m 576M -display none -nic none \
    -monitor stdio -serial none -kernel demo.elf \
    -object memory-backend-file,id=win,share=on,mem-path=window.bin,size=1M \
    -device nvme,serial=win,pmrdev=win,addr=1 -device i6300esb,addr=2 \
    -chardev socket,id=stub,host=127.0.0.1,port=0,server=on,wait=off,nodelay=on -gdb chardev:stub <<<'info chardev' &>qemu.txt &
await grep -qs 'tcp:127.0.0.1:[0-9]*,' qemu.txt
device="gdb:$(grep -o '127.0.0.1:[0-9]*' qemu.txt)@0xf4000000?reset=system_reset"

say "watching two crashes over gdb:, with a script that PATHEXT finds"
mkdir tools
printf '@echo %%1>>seen.txt\r\n' >'tools/on dump.cmd'
{ crash 1 01 && crash 2 03; } &
WINEPATH="Z:$work/tools" expect 0 'core 2 crashed: null pointer read' \
    watch --device "$device" --out 'night&1' --count 2 --elf demo.elf --on-dump 'on dump'
wait $!
[[ $(grep -c 'night&1\\.*-00[12]\.dspdump' seen.txt) == 2 ]] || fail "--on-dump did not get both dumps"

say "watching with the output closed"
{ await runs_boot 3 && crash 3 01; } &
dspexc watch --device "$device" --out night2 --count 2 2>closed.txt | true ||
    fail "watch failed with its output closed:"$'\n'"$(cat closed.txt)"
wait $!
expect 0 '^night3\\.*dspdump' capture --device "$device" --out night3

say "reading the dumps, by wildcards"
expect 0 'fir_apply .*eq_fir.c' show 'night&1\*-001.dspdump' --elf '*.elf' --strict --html page.html
grep -q '</html>' page.html || fail "show wrote no page"
expect 0 '^5 crashes' triage 'night*/*-00?.DSPDUMP' --elf demo.elf
expect 0 'eq_fir' log 'night&1\*-001.dspdump' --elf demo.elf
expect 0 '' export 'night3\*' --format core -o crash.core
expect 0 '^core 2 crashed: null pointer read' show crash.core --elf demo.elf
expect 0 '^Usage' show '/?'

say "checking the advice"
expect 1 'matches none' show 'night3\*.log'
expect 1 'type in PATHEXT' watch --device "$device" --on-dump '.\seen.txt'
expect 1 'libusb-1.0.dll' devices
expect 1 'needs 64-bit Linux' demo
expect 1 'use a gdb: or usb: device' capture --device qemu:demo.elf
say "dspexc.exe works under Wine"

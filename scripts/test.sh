#!/usr/bin/env bash
# Runs the tests; arguments go to MSTest, as in --filter Unwinder.
source scripts/lib/common.sh
need_dotnet
need_firmware_tools
need_packages qemu-system-misc gcc g++ git pkg-config llvm-22 clang-22 libclang-rt-22-dev libusb-1.0-0 umockdev \
    libumockdev-dev chromium chromium-driver zlib1g-dev xxd bsdextrautils zip zstd xz-utils bzip2
./dev qemu >/dev/null

dotnet msbuild tests/DspExc.Tests -m:1 -restore -v:quiet -nologo

log=out/test.log
status=0
out/dotnet/bin/DspExc.Tests/debug/DspExc.Tests --no-ansi --progress off "$@" 2>&1 | tee "$log" || status=$?
echo "$(sed -n 's/^  succeeded: //p' "$log") passed, $(sed -n 's/^  failed: //p' "$log") failed"
exit "$status"

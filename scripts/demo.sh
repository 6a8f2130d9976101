#!/usr/bin/env bash
# Builds, crashes an emulated DSP and explains it; arguments go to dspexc demo.
source scripts/lib/common.sh
need_packages qemu-system-misc
./dev build
exec out/dspexc demo "$@"

#!/usr/bin/env bash
# Builds the libFuzzer program as the given file. Run it from the checkout's root.
source scripts/lib/common.sh
need_packages clang-22 libclang-rt-22-dev g++ zlib1g-dev

# The simulated devices are those of the other C tests, whose own main functions are set aside.
compile=(clang-22 -std=gnu11 -O1 -g -Wall -Wextra -Werror -fno-strict-aliasing -fstrict-flex-arrays=3
    "-fsanitize=fuzzer-no-link,address,undefined" -fno-sanitize=null -fno-sanitize-recover=all -Ifw/include -Ifw/src)
storage=$1.storage.o
"${compile[@]}" -r -nostdlib -fno-sanitize-link-runtime -o "$storage" -Dmain=storage_main \
    -Ifw/arch/xtensa/include -DDSPEXC_{RETAINED,HISTORY,BLACKBOX}=1 tests/c/fuzz/storage.c tests/c/persist/*.c \
    fw/src/persist/{store,retained,history,blackbox,service}.c
"${compile[@]}" -fsanitize=fuzzer -o "$1" -Dmain=recorder_main -Itests/c/recorder \
    '-DDSPEXC_CONFIG_FILE="dspexc_config.h"' -DDSPEXC_FIFO_SIZE=1000 -DDSPEXC_HOST_PATIENCE_MS=20 \
    -DDSPEXC_HAVE_HAND_OVER=1 tests/c/fuzz/{main,usb,fifo}.c tests/c/recorder/*.c fw/src/*.c "$storage" -lz
rm "$storage"

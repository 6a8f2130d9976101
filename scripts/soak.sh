#!/usr/bin/env bash
# Crashes and restarts the emulated DSP many times under dspexc watch: [CYCLES] [SEED].
source scripts/lib/common.sh

cycles=${1:-1000}
seed=${2:-1}
[[ $cycles =~ ^[1-9][0-9]{0,8}$ && $seed =~ ^[0-9]{1,9}$ ]] || fail "usage: ./dev soak [CYCLES] [SEED]"
((cycles >= 8)) || fail "a soak takes at least 8 cycles"

./dev build
SOAK_CYCLES=$cycles SOAK_SEED=$seed SOAK_HOST=$PWD/out/dspexc \
    ./dev test --filter FullyQualifiedName~SoakTests --output detailed

/* From reset to C, on every core. */
#include "board.h"
#include "macros.inc"

    .section .reset, "ax", @progbits
    j 1f
    .align 4
.Lentry_address:
    .word _start
1:  l32r a0, .Lentry_address
    jx a0

    .text
function _start
    movi a0, 0
    wsr.intenable a0
    wsr.windowbase a0
    rsync
    movi a0, 0
    wsr.lcount a0
    wur.threadptr a0
    wsr.cpenable a0 /* the first use turns the FPU on */
    movi a2, 1
    wsr.windowstart a2
    movi a2, board_vectors
    wsr.vecbase a2
    movi a2, 0x15 /* s32c1i works on every kind of memory */
    wsr.atomctl a2

    rsr.prid a2
    extui a2, a2, 0, 3
    movi a3, BOARD_BOOT_STACK_SIZE
    mull a2, a2, a3
    movi a1, board_boot_stacks + BOARD_BOOT_STACK_SIZE - 16
    add a1, a1, a2

    movi a2, BOARD_PS_THREAD + 15
    wsr.ps a2
    rsync
    call4 board_start
    ill
end_function _start

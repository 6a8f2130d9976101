#include "macros.inc"

    .text

/* void switch_stacks(struct dspexc_registers *from, const struct dspexc_registers *to), with
 * interrupts masked. Once the callers are spilled, a0 and SP are all that a thread is. */
function switch_stacks
    entry sp, 32
    spill_windows
    movi a4, 1f
    s32i a4, a2, SAVED_PC
    rsr.ps a4
    s32i a4, a2, SAVED_PS
    s32i a0, a2, SAVED_A0
    s32i a1, a2, SAVED_A0 + 4

    l32i a0, a3, SAVED_A0
    l32i a1, a3, SAVED_A0 + 4
    l32i a4, a3, SAVED_PC
    jx a4
1:  retw
end_function switch_stacks

/* Where a new thread is first switched to. Its a0 is 0, which ends a backtrace. */
function thread_entry
    call4 thread_start
    ill
end_function thread_entry

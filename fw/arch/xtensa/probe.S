/* The self-test's questions to the hardware. */
#include "macros.inc"

#if DSPEXC_SELF_TEST
    .section .text.dspexc_entry, "ax", @progbits

/* uint32_t dspexc_probe_windowstart(void): the bits that WINDOWSTART has, one for four registers. */
function dspexc_probe_windowstart
    entry sp, 32
    rsr.windowstart a3
    movi a2, -1
    wsr.windowstart a2
    rsync
    rsr.windowstart a2
    wsr.windowstart a3
    rsync
    retw
    .size dspexc_probe_windowstart, . - dspexc_probe_windowstart

/* bool dspexc_probe_vector(uint32_t more_ps): faults, twice over when more_ps has EXCM, and says
 * whether a0 to a3 came through the port's vector unchanged. It leaves every scratch register as
 * it was. */
function dspexc_probe_vector
    entry sp, 32 + 4 * DSPEXC_KEPT_REGISTERS
    for_each_kept save, sp, 0
    mov a4, a0
    mov a5, a1
    rsr.ps a6
    or a2, a2, a6
    wsr.ps a2
    rsync
    mov a2, a0
    mov a3, a1
    ill
    wsr.ps a6
    rsync
    xor a0, a0, a4
    xor a1, a1, a5
    xor a2, a2, a4
    xor a3, a3, a5
    or a0, a0, a1
    or a2, a2, a3
    or a3, a0, a2
    movi a2, 0
    movi a0, 1
    moveqz a2, a0, a3
    mov a0, a4
    mov a1, a5
    for_each_kept restore, sp, 0
    retw
    .size dspexc_probe_vector, . - dspexc_probe_vector

#if DSPEXC_REQUEST_LEVEL
.macro clear_epc level
    movi a3, 0
    rsr.epc\level a2
    wsr.epc\level a3
.endm

/* uint32_t dspexc_probe_request_epc(void): reads the request level's EPC, and clears it. */
function dspexc_probe_request_epc
    entry sp, 32
    clear_epc DSPEXC_REQUEST_LEVEL
    retw
    .size dspexc_probe_request_epc, . - dspexc_probe_request_epc
#endif

.macro restore_and_leave instruction
    l32i a1, a0, CORE_A0 + 4
    l32i a2, a0, CORE_A0 + 8
    l32i a3, a0, CORE_A0 + 12
    l32i a0, a0, CORE_A0
    \instruction
.endm

/* From the entry code, with a0 = state, a1 = kind, a2 = PC and a3 = 0: steps over the `ill`. */
    .global dspexc_probe_return
dspexc_probe_return:
    s32i a3, a0, CORE_RECORDING
    addi a2, a2, 3
    beqi a1, DSPEXC_KIND_DOUBLE_EXCEPTION, 1f
    wsr.epc1 a2
    restore_and_leave rfe
1:  wsr.depc a2
    restore_and_leave rfde
#endif

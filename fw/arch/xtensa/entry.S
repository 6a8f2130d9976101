/* From a vector to C: saves the core as it was, without touching its stack or raising a window
 * exception, and for a snapshot puts it back afterwards. */
#include "macros.inc"

#define PS_EXCM_BIT 4
#define PS_FOR_C 0x4002F /* WOE, UM, all interrupts masked */
#define PS_FROZEN 0x1F   /* EXCM, all interrupts masked, no window exceptions */
#define PS_RESUMING 0x1E /* the same in effect, and a value by which an NMI knows that code */
#define GROUPS (DSPEXC_AR_COUNT / 4)
#define AR_OFFSET_BITS (7 + DSPEXC_AR_COUNT / 64)

/* a0 = this core's state. A vector frees only one register, so this branches instead of
 * multiplying; it reads no memory that the crash may have overwritten. */
.macro find_core
#if DSPEXC_CORES > 1
    rsr.prid a0
    extui a0, a0, 0, 3
    .irp core, 1, 2, 3, 4, 5, 6, 7
    .if \core < DSPEXC_CORES
    bnei a0, \core, 8f
    movi a0, dspexc_cores + \core * DSPEXC_CORE_SIZE + DSPEXC_STACK_SIZE
    j 9f
8:
    .endif
    .endr
#endif
    movi a0, dspexc_cores + DSPEXC_STACK_SIZE
9:
.endm

.macro core_number reg
#if DSPEXC_CORES > 1
    rsr.prid \reg
    extui \reg, \reg, 0, 3
#else
    movi \reg, 0
#endif
.endm

.macro move from, to
    rsr.\from a0
    wsr.\to a0
.endm

/* Any load or store, a literal's too, may refill the TLB, and that overwrites these registers. */
.macro take_cause
#if DSPEXC_HAVE_MMU && !DSPEXC_VECTORS_TAKE_ADDRESS
    move excvaddr, DSPEXC_SCRATCH_ADDRESS
#endif
#if DSPEXC_HAVE_MMU
    move exccause, DSPEXC_SCRATCH_CAUSE
#endif
.endm

.macro save_a0_to_a3 scratch
    s32i a1, a0, CORE_A0 + 4
    s32i a2, a0, CORE_A0 + 8
    s32i a3, a0, CORE_A0 + 12
    save \scratch, a0, CORE_A0
.endm

    .section .text.dspexc_entry, "ax", @progbits
    .literal_position

function dspexc_double_exception_entry
    take_cause
#if DSPEXC_HAVE_MMU
    /* A refill in here is a double exception itself. */
    move depc, DSPEXC_SCRATCH_PC
    move DSPEXC_SCRATCH_DOUBLE, DSPEXC_SCRATCH_A0
#endif
    find_core
    save_a0_to_a3 DSPEXC_SCRATCH_A0
    movi a1, DSPEXC_KIND_DOUBLE_EXCEPTION
    read DSPEXC_SCRATCH_PC, a2
    j .Lfault
    .size dspexc_double_exception_entry, . - dspexc_double_exception_entry

function dspexc_exception_entry
    take_cause
    find_core
    save_a0_to_a3 DSPEXC_SCRATCH_EXCEPTION
    movi a1, DSPEXC_KIND_EXCEPTION
    rsr.epc1 a2
.Lfault:
    save DSPEXC_SCRATCH_CAUSE, a0, CORE_EXCCAUSE
    save DSPEXC_SCRATCH_ADDRESS, a0, CORE_EXCVADDR
    rsil a3, 15

/* a0 = state, with the cause and the interrupted a0 to a3 in it; a1 = kind, a2 = PC, a3 = PS. */
.Llatch:
    s32i a1, a0, CORE_KIND
    s32i a2, a0, CORE_PC
    s32i a3, a0, CORE_PS
#if DSPEXC_SELF_TEST
    l32i a3, a0, CORE_RECORDING
    addi a3, a3, -DSPEXC_PROBING
    bnez a3, 1f
    j dspexc_probe_return
1:
#endif
    movi a3, PS_FROZEN
    wsr.ps a3
    rsync

    /* A fault inside the recorder leaves the first record as it is. */
    l32i a2, a0, CORE_RECORDING
    movi a3, DSPEXC_RECORDING
    bne a2, a3, 1f
    movi a2, 0
    j .Lcall_c
1:  s32i a3, a0, CORE_RECORDING

#if DSPEXC_REQUEST_LEVEL
    movi a2, CORE_SNAPSHOT
    add a2, a2, a0
    beqi a1, DSPEXC_KIND_SNAPSHOT, 2f
#endif
    core_number a1
    addx4 a2, a1, a1 /* times 5, 21, 43, and then 8: RECORD_SIZE */
    addx4 a2, a2, a1
    addx2 a2, a2, a1
    movi a3, dspexc_window + WINDOW_RECORDS
    addx8 a2, a2, a3
2:  movi a3, DSPEXC_STATE_STARTED
    s32i a3, a2, RECORD_STATE
    memw

    save epc1, a2, RECORD_EPC1
    l32i a3, a0, CORE_EXCCAUSE
    s32i a3, a2, RECORD_EXCCAUSE
    l32i a3, a0, CORE_EXCVADDR
    s32i a3, a2, RECORD_EXCVADDR
    save depc, a2, RECORD_DEPC
    save eps2, a2, RECORD_EPS2
    save epc2, a2, RECORD_EPC2
    save debugcause, a2, RECORD_DEBUGCAUSE
    save excsave1, a2, RECORD_EXCSAVE
    save interrupt, a2, RECORD_INTERRUPT
    save sar, a0, CORE_EXTENSION + EXTENSION_SAR
    save DSPEXC_SCRATCH_EXCEPTION, a0, CORE_EXTENSION + EXTENSION_VECTOR_A0
#if DSPEXC_HAVE_VECBASE
    save vecbase, a0, CORE_EXTENSION + EXTENSION_VECBASE
#else
    movi a3, DSPEXC_WINDOW_VECTORS
    s32i a3, a0, CORE_EXTENSION + EXTENSION_VECBASE
#endif
    save intenable, a0, CORE_EXTENSION + EXTENSION_INTENABLE
#if DSPEXC_HAVE_LOOPS
    save lbeg, a0, CORE_EXTENSION + EXTENSION_LBEG
    save lend, a0, CORE_EXTENSION + EXTENSION_LEND
    save lcount, a0, CORE_EXTENSION + EXTENSION_LCOUNT
#endif
#if DSPEXC_HAVE_THREADPTR
    rur.threadptr a3
    s32i a3, a0, CORE_EXTENSION + EXTENSION_THREADPTR
#endif
    save windowstart, a2, RECORD_WINDOWSTART
    save windowbase, a2, RECORD_WINDOWBASE

    /* The current four registers come from the state, to their physical place. */
    slli a1, a3, 4
    add a1, a1, a2
    .irp offset, 0, 4, 8, 12
    l32i a3, a0, CORE_A0 + \offset
    s32i a3, a1, RECORD_AR + \offset
    .endr
    sub a1, a1, a2

    /* Each round saves the next four, moves a0 to a2 into them and rotates onto them. */
    movi a3, GROUPS - 1
3:  addi a1, a1, 16
    extui a1, a1, 0, AR_OFFSET_BITS
    add a2, a2, a1
    s32i a4, a2, RECORD_AR
    s32i a5, a2, RECORD_AR + 4
    s32i a6, a2, RECORD_AR + 8
    s32i a7, a2, RECORD_AR + 12
    mov a4, a0
    mov a5, a1
    sub a6, a2, a1
    addi a7, a3, -1
    rotw 1
    bnez a3, 3b
    .global dspexc_registers_saved /* for measuring the way here */
dspexc_registers_saved:

/* a0 = state, a2 = record. This becomes the only live frame, on the stack below the state. */
.Lcall_c:
    mov a6, a0
    mov a7, a2
    addi a1, a0, -16
    movi a0, 0
#if DSPEXC_HAVE_LOOPS
    wsr.lcount a0
#endif
    rsr.windowbase a3
    ssl a3
    movi a3, 1
    sll a3, a3
    wsr.windowstart a3
    movi a3, PS_FOR_C
    wsr.ps a3
    isync
    call4 dspexc_recorder_run

#if DSPEXC_REQUEST_LEVEL
/* Only a snapshot returns. Restore from the window after the interrupted one, all the way round. */
.macro resume level
.Lresume:
    movi a0, PS_RESUMING
    wsr.ps a0
    rsync
    find_core
    write DSPEXC_SCRATCH_REQUEST, a0
    l32i a3, a0, CORE_SNAPSHOT + RECORD_WINDOWBASE
    addi a3, a3, 1
    extui a3, a3, 0, AR_OFFSET_BITS - 4
    wsr.windowbase a3
    rsync
    read DSPEXC_SCRATCH_REQUEST, a0
    movi a3, 0
    s32i a3, a0, CORE_RECORDING
    restore epc\level, a0, CORE_EXTENSION + EXTENSION_PC
    restore eps\level, a0, CORE_EXTENSION + EXTENSION_PS
    restore sar, a0, CORE_EXTENSION + EXTENSION_SAR
    for_each_kept restore, a0, CORE_KEPT
    restore windowstart, a0, CORE_SNAPSHOT + RECORD_WINDOWSTART
#if DSPEXC_HAVE_LOOPS
    restore lbeg, a0, CORE_EXTENSION + EXTENSION_LBEG
    restore lend, a0, CORE_EXTENSION + EXTENSION_LEND
    restore lcount, a0, CORE_EXTENSION + EXTENSION_LCOUNT
#endif
    rsr.windowbase a1
    slli a1, a1, 4
    movi a2, GROUPS - 1
4:  add a3, a0, a1
    beqz a2, 5f
    mov a4, a0
    addi a5, a1, 16
    extui a5, a5, 0, AR_OFFSET_BITS
    addi a6, a2, -1
    load_group
    rotw 1
    j 4b
5:  load_group
    rfi \level
.endm

.macro load_group
    l32i a0, a3, CORE_SNAPSHOT + RECORD_AR
    l32i a1, a3, CORE_SNAPSHOT + RECORD_AR + 4
    l32i a2, a3, CORE_SNAPSHOT + RECORD_AR + 8
    l32i a3, a3, CORE_SNAPSHOT + RECORD_AR + 12
.endm

    resume DSPEXC_REQUEST_LEVEL
#endif
    .size dspexc_exception_entry, . - dspexc_exception_entry

#if DSPEXC_REQUEST_LEVEL
/* It can interrupt the entries above, so it has scratch words of its own until it commits. */
.macro take_request level
#if DSPEXC_REQUEST_IS_NMI
    /* This has overwritten the EPC and EPS that the end of a snapshot had restored. */
    rsr.eps\level a0
    addi a0, a0, -PS_RESUMING
    beqz a0, .Lresume
#endif
#if DSPEXC_HAVE_MMU
    /* A refill in here would destroy the cause that an interrupted vector has yet to read. */
    rsr.eps\level a0
    bbsi a0, PS_EXCM_BIT, 3f
#endif
    find_core
    s32i a1, a0, CORE_POLL_SCRATCH
    s32i a2, a0, CORE_POLL_SCRATCH + 4
    core_number a1
    slli a1, a1, CONTROL_SIZE_LOG2
    movi a2, dspexc_window + WINDOW_CONTROLS
    add a1, a1, a2
    l32i a2, a1, CONTROL_POLLS
    addi a2, a2, 1
    s32i a2, a1, CONTROL_POLLS
    l32i a2, a1, CONTROL_REQUEST
    l32i a1, a1, CONTROL_ACK
    beq a1, a2, 2f
    /* A core that is in the recorder looks at requests itself. */
    l32i a1, a0, CORE_RECORDING
    addi a1, a1, -DSPEXC_RECORDING
    beqz a1, 2f
    s32i a2, a0, CORE_REQUEST

    extui a2, a2, 0, 8
    movi a1, DSPEXC_KIND_HANG
    beqi a2, DSPEXC_COMMAND_HALT, 1f
    movi a1, DSPEXC_KIND_SNAPSHOT
    beqi a2, DSPEXC_COMMAND_RESET, 1f
    /* Vector code cannot be resumed exactly: the snapshot waits for the next poll. */
    rsr.eps\level a2
    bbsi a2, PS_EXCM_BIT, 2f
#if DSPEXC_REQUEST_IS_NMI
    /* So it does for code that has masked everything, as the logger has while it writes. */
    extui a2, a2, 0, 4
    addi a2, a2, -15
    beqz a2, 2f
#endif
1:  s32i a3, a0, CORE_A0 + 12
    save DSPEXC_SCRATCH_REQUEST, a0, CORE_A0
    save exccause, a0, CORE_EXCCAUSE
    save excvaddr, a0, CORE_EXCVADDR
    for_each_kept save, a0, CORE_KEPT
    l32i a3, a0, CORE_POLL_SCRATCH
    s32i a3, a0, CORE_A0 + 4
    l32i a3, a0, CORE_POLL_SCRATCH + 4
    s32i a3, a0, CORE_A0 + 8
    rsr.epc\level a2
    rsr.eps\level a3
    j .Llatch

2:  l32i a1, a0, CORE_POLL_SCRATCH
    l32i a2, a0, CORE_POLL_SCRATCH + 4
3:  read DSPEXC_SCRATCH_REQUEST, a0
    rfi \level
.endm

function dspexc_request_entry
    take_request DSPEXC_REQUEST_LEVEL
    .size dspexc_request_entry, . - dspexc_request_entry
#endif

#if DSPEXC_RTOS_PANICS
/* For dspexc_enter(). Callers of the saved frame may still be in registers, so each other window is
 * touched in turn, which spills it. */
function dspexc_spill_and_enter
    entry sp, 32
    .rept GROUPS - 1
    and a4, a4, a4
    rotw 1
    .endr
    rotw 1
    write DSPEXC_SCRATCH_EXCEPTION, a0
    j dspexc_exception_entry
    .size dspexc_spill_and_enter, . - dspexc_spill_and_enter
#endif

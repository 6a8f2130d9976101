/* The exception and interrupt vectors, and the handlers that run before C can. */
#include "board.h"
#include "macros.inc"

#define FIRST_VECTOR 0x180 /* where the linker script puts this file's, after those of windows.S */
#define CAUSE_SYSCALL 1
#define CAUSE_INTERRUPT 4
#define CAUSE_ALLOCA 5
#define CAUSE_DTLB_MISS 24
#define CAUSE_FPU_DISABLED 32
#define PS_EXCM 0x10
#define PS_RING_BIT 6
#define REQUEST_TICKS (DSPEXC_REQUEST_PERIOD_US * BOARD_TICKS_PER_US)

/* In struct core_interrupts, which BOARD_CORE_REGISTER points to. */
#define SAVED_SAR 72
#define INTERRUPT_STACK 76

/* These take a setting as the name of the special register. */
.macro read special, register
    rsr.\special \register
.endm

.macro write special, register
    wsr.\special \register
.endm

/* Maps the page that was missed one to one: in the lowest bits, 3 is both the TLB's way and the
 * page's attribute. A stack's page is in the page table, so the table's own page is mapped. */
.macro refill_tlb
    rsr.excvaddr a0
    extui a0, a0, 29, 3
    bnei a0, 2, 8f
    rsr.ptevaddr a0
    j 9f
8:  rsr.excvaddr a0
9:  srli a0, a0, 12
    slli a0, a0, 12
    addi a0, a0, 3
    wdtlb a0, a0
    dsync
.endm

    .section .vectors.exceptions, "ax", @progbits

vector request_vector, 0x40 * (DSPEXC_REQUEST_LEVEL - 2)
    write DSPEXC_SCRATCH_REQUEST, a0
    j request_handler
end_function request_vector

vector kernel_vector, 0x300 - FIRST_VECTOR
    j user_vector
end_function kernel_vector

vector user_vector, 0x340 - FIRST_VECTOR
    write DSPEXC_SCRATCH_EXCEPTION, a0
    rsr.exccause a0
    beqi a0, CAUSE_INTERRUPT, 1f
    beqi a0, CAUSE_ALLOCA, 2f
    beqi a0, CAUSE_SYSCALL, 3f
    beqi a0, CAUSE_FPU_DISABLED, 4f
    addi a0, a0, -CAUSE_DTLB_MISS
    beqz a0, 5f
    j dspexc_exception_entry
1:  j interrupt_handler
2:  j alloca_handler
3:  rsr.ps a0
    bbsi a0, PS_RING_BIT, 1b
    j syscall_handler
4:  movi a0, 1
    wsr.cpenable a0
    j 6f
5:  refill_tlb
6:  read DSPEXC_SCRATCH_EXCEPTION, a0
    rfe
end_function user_vector

vector double_exception_vector, 0x3C0 - FIRST_VECTOR
    write DSPEXC_SCRATCH_DOUBLE, a0
    rsr.exccause a0
    addi a0, a0, -CAUSE_DTLB_MISS
    beqz a0, 1f
    j dspexc_double_exception_entry
1:  refill_tlb
    read DSPEXC_SCRATCH_DOUBLE, a0
    rfde
end_function double_exception_vector

    .text

/* The board has no doorbell interrupt, so each core looks for the host's requests regularly. This
 * can interrupt a vector, and so loads no literal. */
function request_handler
#if DSPEXC_REQUEST_LEVEL == BOARD_DEBUG_LEVEL
    movi a0, -(BOARD_INSTRUCTIONS_PER_REQUEST >> 10)
    slli a0, a0, 10
    wsr.icount a0
    isync
#else
    wsr.misc1 a2
1:  rsr.ccount a0
    movi a2, REQUEST_TICKS >> 7
    slli a2, a2, 7
    add a0, a0, a2
    write BOARD_REQUEST_TIMER, a0
    /* The emulator can stall, and a time that has passed would come again only after a wrap. */
    rsr.ccount a2
    sub a2, a0, a2
    blti a2, 1, 1b
    rsr.misc1 a2
#endif
    j dspexc_request_entry
end_function request_handler

/* movsp needs its caller's registers to be live: load them as a window underflow would. */
function alloca_handler
    rsr.windowbase a0
    rotw -1
    rsr.ps a2
    movi a3, ~0xF00
    and a2, a2, a3
    slli a3, a4, 8
    or a2, a2, a3 /* PS.OWB, the window to which rfwu returns */
    wsr.ps a2
    rsync
    read DSPEXC_SCRATCH_EXCEPTION, a4
    extui a2, a4, 30, 2
    bnei a2, 1, 1f
    j window_underflow4
1:  bnei a2, 2, 2f
    rotw -1
    j window_underflow8
2:  rotw -2
    j window_underflow12
end_function alloca_handler

/* From privileged code, a system call reads the word that a2 points to. It trusts that pointer. */
function syscall_handler
    rsr.epc1 a0
    l32i a2, a2, 0
    addi a0, a0, 3
    wsr.epc1 a0
    read DSPEXC_SCRATCH_EXCEPTION, a0
    rfe
end_function syscall_handler

/* Level-1 interrupts do not nest. They run on the core's interrupt stack, and so do the system
 * calls of user mode. */
function interrupt_handler
    read BOARD_CORE_REGISTER, a0
    .irp number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    s32i a\number, a0, SAVED_A0 + 4 * \number
    .endr
    rsr.epc1 a2
    s32i a2, a0, SAVED_PC
    rsr.ps a2
    s32i a2, a0, SAVED_PS
    rsr.sar a2
    s32i a2, a0, SAVED_SAR
    mov a3, a0
    read DSPEXC_SCRATCH_EXCEPTION, a0
    s32i a0, a3, SAVED_A0

    movi a2, BOARD_PS_THREAD + 15
    wsr.ps a2
    rsync
    rsr.exccause a2
#if BOARD_POSSESSIVE_RTOS
    /* Nothing is spilled: this window stands in for the interrupted function's. */
    mov a6, a2
    mov a7, a3
    call4 call_on_interrupt_stack
#else
    spill_windows
    movi a0, 0
    l32i a1, a3, INTERRUPT_STACK
    mov a6, a2
    call4 board_interrupt
#endif

    read BOARD_CORE_REGISTER, a0
    l32i a2, a0, SAVED_PS
    wsr.ps a2
    rsync
#if BOARD_POSSESSIVE_RTOS
    addi a2, a2, -PS_EXCM
    wsr.eps5 a2
    l32i a2, a0, SAVED_PC
    wsr.epc5 a2
#else
    l32i a2, a0, SAVED_PC
    wsr.epc1 a2
#endif
    l32i a2, a0, SAVED_SAR
    wsr.sar a2
    .irp number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0
    l32i a\number, a0, SAVED_A0 + 4 * \number
    .endr
#if BOARD_POSSESSIVE_RTOS
    rfi 5
#else
    rfe
#endif
end_function interrupt_handler

#if BOARD_POSSESSIVE_RTOS
function call_on_interrupt_stack
    entry sp, 16
    l32i sp, a3, INTERRUPT_STACK
    mov a6, a2
    call4 board_interrupt
    retw
end_function call_on_interrupt_stack
#endif

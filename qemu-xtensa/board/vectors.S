/* The exception and interrupt vectors, and the handlers that run before C can. */
#include "board.h"
#include "macros.inc"

#define FIRST_VECTOR 0x180 /* where the linker script puts this file's, after those of windows.S */
#define CAUSE_SYSCALL 1
#define CAUSE_INTERRUPT 4
#define CAUSE_ALLOCA 5
#define REQUEST_TICKS (DSPEXC_REQUEST_PERIOD_US * BOARD_TICKS_PER_US)

/* In struct core_interrupts, which MISC0 points to. */
#define SAVED_SAR 72
#define INTERRUPT_STACK 76

    .section .vectors.exceptions, "ax", @progbits

vector level3_vector, 0x1C0 - FIRST_VECTOR
    wsr.excsave3 a0
    j request_timer_handler
end_function level3_vector

vector kernel_vector, 0x300 - FIRST_VECTOR
    j user_vector
end_function kernel_vector

vector user_vector, 0x340 - FIRST_VECTOR
    wsr.excsave1 a0
    rsr.exccause a0
    beqi a0, CAUSE_INTERRUPT, 1f
    beqi a0, CAUSE_ALLOCA, 2f
    beqi a0, CAUSE_SYSCALL, 3f
    j dspexc_exception_entry
1:  j interrupt_handler
2:  j alloca_handler
3:  j syscall_handler
end_function user_vector

vector double_exception_vector, 0x3C0 - FIRST_VECTOR
    wsr.excsave2 a0
    j dspexc_double_exception_entry
end_function double_exception_vector

    .text

/* The board has no doorbell interrupt, so a timer makes each core look for the host's requests. */
function request_timer_handler
    wsr.misc1 a2
1:  rsr.ccount a0
    movi a2, REQUEST_TICKS
    add a0, a0, a2
    wsr.ccompare1 a0
    /* The emulator can stall, and a time that has passed would come again only after a wrap. */
    rsr.ccount a2
    sub a2, a0, a2
    blti a2, 1, 1b
    rsr.misc1 a2
    j dspexc_request_entry
end_function request_timer_handler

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
    rsr.excsave1 a4
    extui a2, a4, 30, 2
    bnei a2, 1, 1f
    j window_underflow4
1:  bnei a2, 2, 2f
    rotw -1
    j window_underflow8
2:  rotw -2
    j window_underflow12
end_function alloca_handler

/* The one system call reads the word that a2 points to. It trusts that pointer. */
function syscall_handler
    rsr.epc1 a0
    l32i a2, a2, 0
    addi a0, a0, 3
    wsr.epc1 a0
    rsr.excsave1 a0
    rfe
end_function syscall_handler

/* Level-1 interrupts do not nest. They run on the core's interrupt stack. */
function interrupt_handler
    rsr.misc0 a0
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
    rsr.excsave1 a0
    s32i a0, a3, SAVED_A0

    movi a2, BOARD_PS_THREAD + 15
    wsr.ps a2
    rsync
    spill_windows
    movi a0, 0
    l32i a1, a3, INTERRUPT_STACK
    call4 board_interrupt

    rsr.misc0 a0
    l32i a2, a0, SAVED_PS
    wsr.ps a2
    rsync
    l32i a2, a0, SAVED_PC
    wsr.epc1 a2
    l32i a2, a0, SAVED_SAR
    wsr.sar a2
    .irp number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0
    l32i a\number, a0, SAVED_A0 + 4 * \number
    .endr
    rfe
end_function interrupt_handler

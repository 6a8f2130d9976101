/* The first vectors: they spill register windows to the stack, and fill them from it. */
#include "macros.inc"

/* Moves a frame's a0 to a3 to or from the 16 bytes below its callee's SP. */
.macro base_area op, callee_sp
    \op a0, \callee_sp, -16
    \op a1, \callee_sp, -12
    \op a2, \callee_sp, -8
    \op a3, \callee_sp, -4
.endm

/* Moves its further registers to or from the area below that of its caller's SP. */
.macro extra_area op, caller_sp, offset, registers:vararg
    .set .Loffset, \offset
    .irp register, \registers
    \op \register, \caller_sp, .Loffset
    .set .Loffset, .Loffset + 4
    .endr
.endm

    .section .vectors.windows, "ax", @progbits
    .global board_vectors
board_vectors:

vector window_overflow4, 0x000
    base_area s32e, a5
    rfwo
end_function window_overflow4

vector window_underflow4, 0x040
    base_area l32e, a5
    rfwu
end_function window_underflow4

vector window_overflow8, 0x080
    base_area s32e, a9
    l32e a0, a1, -12
    extra_area s32e, a0, -32, a4, a5, a6, a7
    rfwo
end_function window_overflow8

vector window_underflow8, 0x0C0
    base_area l32e, a9
    l32e a7, a1, -12
    extra_area l32e, a7, -32, a4, a5, a6, a7
    rfwu
end_function window_underflow8

vector window_overflow12, 0x100
    base_area s32e, a13
    l32e a0, a1, -12
    extra_area s32e, a0, -48, a4, a5, a6, a7, a8, a9, a10, a11
    rfwo
end_function window_overflow12

vector window_underflow12, 0x140
    base_area l32e, a13
    l32e a11, a1, -12
    extra_area l32e, a11, -48, a4, a5, a6, a7, a8, a9, a10, a11
    rfwu
end_function window_underflow12

/* What the board's assembly files share. */
#include "dspexc/config.h"

/* Offsets in struct dspexc_registers. */
    .set SAVED_PC, 0
    .set SAVED_PS, 4
    .set SAVED_A0, 8

.macro function name
    .align 4
    .global \name
    .type \name, @function
\name:
.endm

.macro end_function name
    .size \name, . - \name
.endm

.macro vector name, offset
    .org \offset
    function \name
.endm

/* Puts every caller's registers on the stack, by touching each window in turn so that it
 * overflows. Needs PS.WOE set, PS.EXCM clear and interrupts masked. */
.macro spill_windows
    .rept DSPEXC_AR_COUNT / 16
    and a12, a12, a12
    rotw 3
    .endr
#if DSPEXC_AR_COUNT == 64
    and a12, a12, a12
    rotw 4
#else
    and a4, a4, a4
    rotw 2
#endif
.endm

/* The assembler macros that store and load the area of tie.h. */
#ifndef BOARD_CORE_H
#define BOARD_CORE_H

#include <xtensa/config/tie.h>

/* clang-format off */
.macro for_each_float instruction, area
    .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    \instruction f\number, \area, 8 + 8 * \number
    .endr
.endm

/* Like that of HiFi 4, it overwrites one of the registers and moves its pointer. */
.macro xchal_cp0_store area, scratch, unused:vararg
    rur.fcr \scratch
    s32i \scratch, \area, 0
    rur.fsr \scratch
    s32i \scratch, \area, 4
    for_each_float sdi, \area
    ldi f0, \area, 0
    addi \area, \area, 64
.endm

.macro xchal_cp0_load area, scratch, unused:vararg
    l32i \scratch, \area, 0
    wur.fcr \scratch
    l32i \scratch, \area, 4
    wur.fsr \scratch
    for_each_float ldi, \area
.endm
/* clang-format on */

#endif

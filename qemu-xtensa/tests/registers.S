/* Scenarios that give every address register a known value. The argument is
 * WINDOWSTART << 8 | WINDOWBASE, and register i of that window gets 0xC0DE0000 + i. */
#include "macros.inc"

#define SCENARIO_FAULT 0xC0 /* then faults */
#define SCENARIO_CHECK 0xC1 /* then checks them for ever, and faults if one changes */
#define PS_NO_WINDOWS 0x21  /* WOE clear, and level 1 masked */

.macro for_each_register action
    .irp group, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    .if \group < DSPEXC_AR_COUNT / 4
    .irp register, 0, 1, 2, 3
    \action a\register, (0xC0DE0000+4*\group+\register)
    .endr
    rotw 1
    .endif
    .endr
.endm

.macro load register, value
    movi \register, \value
.endm

/* With no register to spare, it subtracts the index, tests bits, and adds the index again. */
.macro check register, value
    addi \register, \register, -(\value & 0xFF)
    bbci \register, 31, .Lchanged
    .irp bit, 0, 1, 2, 3, 4, 5, 6, 7, 16
    bbsi \register, \bit, .Lchanged
    .endr
    addi \register, \register, \value & 0xFF
.endm

.macro take_window
    movi a4, PS_NO_WINDOWS
    wsr.ps a4
    rsync
    srli a4, a3, 8
    wsr.windowstart a4
    movi a4, 13
    wsr.sar a4
    extui a4, a3, 0, 8
    wsr.windowbase a4
    rsync
    for_each_register load
.endm

    .text
function scenario_extra
    entry sp, 32
    movi a4, SCENARIO_CHECK
    beq a2, a4, 1f
    take_window
    ill
1:  take_window
2:  for_each_register check
    j 2b
.Lchanged:
    ill
end_function scenario_extra

/* The links of chains.c that call with call4 and call12. */
#include "macros.inc"

.macro link name, size, argument, frame, returns
function \name
    entry sp, \frame
    mov a10, a2
    slli a11, a0, 2 /* all code is in the first gigabyte */
    srli a11, a11, 2
    call8 chain_next
    mov a3, a10
    mov \argument, a2
    callx\size a3
    .if \returns
    retw
    .endif
end_function \name
.endm

    .text
    .literal_position
    link link_call4, 4, a6, 32, 1
    link link_call4_large, 4, a6, 208, 1
    link link_call12, 12, a14, 48, 1
    /* Its call is its last instruction, as one that never returns can be. */
    link link_call12_last, 12, a14, 64, 0
    link link_call12_large, 12, a14, 400, 1

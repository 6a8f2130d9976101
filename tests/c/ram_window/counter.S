/* Writes the window without a pause: a count to word 255 and then to word 0, so that a reader who
 * ascends never finds word 255 behind, and 0 and all ones in turn to word 100. */
    .section .reset, "ax", @progbits
    j 1f
    .align 4
.Lwindow:
    .word dspexc_window
    .global _start
_start:
1:  l32r a2, .Lwindow
    movi a3, 0
    movi a4, 0
    movi a5, -1
2:  addi a3, a3, 1
    s32i a3, a2, 4 * 255
    memw
    s32i a3, a2, 0
    xor a4, a4, a5
    s32i a4, a2, 4 * 100
    j 2b

/* Prints through semihosting and exits. Like Zephyr, it lies low in memory and has its own reset vector. */
#define SYS_EXIT 1
#define SYS_WRITE 4

/* Debian's assembler lacks the opcode. */
.macro simulator_call number
    movi a2, \number
    .byte 0x00, 0x51, 0x00
.endm

.macro print descriptor, start, end
    movi a3, \descriptor
    movi a4, \start
    movi a5, \end
    sub a5, a5, a4
    simulator_call SYS_WRITE
.endm

    .section .reset, "ax", @progbits
    j 1f
    .align 4
.Lentry_address:
    .word _start
1:  l32r a0, .Lentry_address
    jx a0

    .text
    .global _start
_start:
    print 1, .Loutput, .Lerror
    print 2, .Lerror, .Lend
    movi a3, 3
    simulator_call SYS_EXIT
    movi a6, 0x5A5 /* it was not served */
1:  j 1b

    .section .rodata
.Loutput:
    .ascii "hello\r\n\033[2J{\"id\": 1}\n"
    .fill 1030, 1, 'x'
    .ascii "\n"
.Lerror:
    .ascii "last words"
.Lend:

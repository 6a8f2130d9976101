/* Instructions that the lx106 assembler does not know, as bytes. Every compile reads this first. */

    .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    .set .Lregister_a\number, \number
    .endr
    .set .Lregister_sp, 1

/* Data gets no row in the line table, but a marked label does. */
.macro opcode bytes:vararg
    .loc_mark_labels 1
.Lopcode\@:
    .loc_mark_labels 0
    .byte \bytes
.endm

.macro entry s, size
    opcode 0x36, .Lregister_\s | ((\size) << 1 & 0xF0), (\size) >> 7
.endm
.macro retw
    opcode 0x90, 0x00, 0x00
.endm
.macro retw.n
    opcode 0x1D, 0xF0
.endm
.macro movsp t, s
    opcode .Lregister_\t << 4, 0x10 | .Lregister_\s, 0x00
.endm
.macro rotw count
    opcode ((\count) & 15) << 4, 0x80, 0x40
.endm
.macro l32e t, s, offset
    opcode .Lregister_\t << 4, ((\offset) + 64) << 2 | .Lregister_\s, 0x09
.endm
.macro s32e t, s, offset
    opcode .Lregister_\t << 4, ((\offset) + 64) << 2 | .Lregister_\s, 0x49
.endm
.macro rfwo
    opcode 0x00, 0x34, 0x00
.endm
.macro rfwu
    opcode 0x00, 0x35, 0x00
.endm

/* The linker relocates only calls that it can decode. So a direct call starts as call0, and a
 * second relocation then adds the window size to its opcode. That one covers four bytes, and starts
 * a byte early because a call can end its section. */
    .weak windowed_zero /* the linker passes over a relocation that has no symbol */
.macro define_calls size
    .macro callx\size s
        opcode 0xC0 + \size * 4, .Lregister_\s, 0x00
    .endm
    .macro call\size target
        opcode 0x05, 0x00, 0x00
        .reloc . - 3, R_XTENSA_SLOT0_OP, \target
        .reloc . - 4, R_XTENSA_32, windowed_zero + (\size << 10)
    .endm
.endm
    define_calls 4
    define_calls 8
    define_calls 12

.macro define_division name, code
    .macro \name r, s, t
        opcode .Lregister_\t << 4, .Lregister_\r << 4 | .Lregister_\s, \code
    .endm
.endm
    define_division quou, 0xC2
    define_division quos, 0xD2
    define_division remu, 0xE2
    define_division rems, 0xF2

.macro s32c1i t, s, offset
    opcode .Lregister_\t << 4 | 2, 0xE0 | .Lregister_\s, (\offset) >> 2
.endm
.macro rur.threadptr r
    opcode 0x70, .Lregister_\r << 4 | 0x0E, 0xE3
.endm
.macro wur.threadptr t
    opcode .Lregister_\t << 4, 0xE7, 0xF3
.endm

.macro define_special name, number
    .macro rsr.\name t
        opcode .Lregister_\t << 4, \number, 0x03
    .endm
    .macro wsr.\name t
        opcode .Lregister_\t << 4, \number, 0x13
    .endm
.endm
    define_special lbeg, 0
    define_special lend, 1
    define_special lcount, 2
    define_special scompare1, 12
    define_special windowbase, 72
    define_special windowstart, 73
    define_special ptevaddr, 83
    define_special atomctl, 99
    define_special epc4, 180
    define_special epc5, 181
    define_special eps4, 196
    define_special eps5, 197
    define_special excsave4, 212
    define_special excsave5, 213
    define_special ccompare1, 241
    define_special misc0, 244
    define_special misc1, 245

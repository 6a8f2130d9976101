/* Instructions that the lx106 assembler does not know, as bytes. Every compile reads this first. */

    .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    .set .Lregister_a\number, \number
    .set .Lregister_f\number, \number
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
.macro ldi t, s, offset
    opcode .Lregister_\t << 4 | 3, 0x10 | .Lregister_\s, (\offset) >> 3
.endm
.macro sdi t, s, offset
    opcode .Lregister_\t << 4 | 3, 0x50 | .Lregister_\s, (\offset) >> 3
.endm

.macro define_user name, number
    .macro rur.\name r
        opcode (\number & 15) << 4, .Lregister_\r << 4 | \number >> 4, 0xE3
    .endm
    .macro wur.\name t
        opcode .Lregister_\t << 4, \number, 0xF3
    .endm
.endm
    define_user threadptr, 231
    define_user fcr, 232
    define_user fsr, 233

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
    define_special acclo, 16
    define_special acchi, 17
    define_special windowbase, 72
    define_special windowstart, 73
    define_special ptevaddr, 83
    define_special atomctl, 99
    define_special ibreaka1, 129
    define_special dbreaka1, 145
    define_special epc4, 180
    define_special epc5, 181
    define_special epc6, 182
    define_special epc7, 183
    define_special eps4, 196
    define_special eps5, 197
    define_special eps6, 198
    define_special eps7, 199
    define_special excsave4, 212
    define_special excsave5, 213
    define_special excsave6, 214
    define_special excsave7, 215
    define_special cpenable, 224
    define_special ccompare1, 241
    define_special ccompare2, 242
    define_special misc0, 244
    define_special misc1, 245

/* The module never runs at this address. */
ENTRY(loudness_measure)

SECTIONS {
    .text 0x10000 : {
        /* struct module_header. A build id follows 16 bytes of its note. */
        LONG(ABSOLUTE(loudness_measure) - ABSOLUTE(ADDR(.text)))
        LONG(ABSOLUTE(ADDR(.note.gnu.build-id)) + 16 - ABSOLUTE(ADDR(.text)))
        LONG(SIZEOF(.note.gnu.build-id) - 16)
        *(.literal .literal.*)
        *(.text .text.*)
    }
    .note.gnu.build-id : ALIGN(4) { KEEP(*(.note.gnu.build-id)) }
}

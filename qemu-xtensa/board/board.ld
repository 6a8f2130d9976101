/* The low 512 MiB is made to trap, so the firmware lies above it. */
ENTRY(_start)

dspexc_window = 0xF4000000;
board_boot_words = dspexc_window + 0xFF000;
board_nvram = 0xF7000000;

PHDRS {
    code PT_LOAD FLAGS(5);
    constants PT_LOAD FLAGS(4);
    data PT_LOAD FLAGS(6);
    reset PT_LOAD FLAGS(5);
    note PT_NOTE FLAGS(4);
}

SECTIONS {
    .vectors 0x20000000 : {
        KEEP(*(.vectors.windows))
        . = 0x180;
        KEEP(*(.vectors.exceptions))
    } :code
    /* l32r reaches only backwards, so literals come first. */
    .text : ALIGN(16) {
        *(.literal .literal.*)
        . += DEFINED(code_shift) ? code_shift : 0;
        *(.text .text.*)
    } :code

    .note.gnu.build-id : ALIGN(16) {
        build_id_note = .;
        KEEP(*(.note.gnu.build-id))
        build_id_end = .;
    } :constants :note
    .rodata : ALIGN(16) { *(.rodata .rodata.*) } :constants

    /* On a page of its own: the emulator is slow to write to pages that hold code. */
    .data : ALIGN(4096) { data_start = .; *(.data .data.*) } :data
    .bss : ALIGN(16) {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } :data

    heap_start = ALIGN(4096);
    heap_end = heap_start + 0x10000;

    /* In no segment, so a reset leaves it as it was. */
    .noinit 0x21000000 (NOLOAD) : { *(.noinit .noinit.*) } :NONE

    .reset 0xFE000000 : { KEEP(*(.reset)) } :reset
}

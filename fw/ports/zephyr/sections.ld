/* Image tools such as rimage leave out sections of notes, so an empty note of plain data leads. */
SECTION_PROLOGUE(.dspexc.build_id, , ALIGN(4))
{
    LONG(0) LONG(0) LONG(0)
    dspexc_zephyr_build_id_note = .;
    KEEP(*(.note.gnu.build-id))
} GROUP_ROM_LINK_IN(RAMABLE_REGION, ROMABLE_REGION)

#ifdef CONFIG_XTENSA_MMU
/* Zephyr pins only the page table of the vectors' 4 MiB, and cannot serve other misses there. */
ASSERT(dspexc_zephyr_sort_exception >> 22 == dspexc_zephyr_user_vector >> 22 &&
       dspexc_exception_entry >> 22 == dspexc_zephyr_user_vector >> 22,
       "DspExc: its code must lie in the same aligned 4 MiB as the vectors")
#endif

/* Give this to the linker after your own script; the CMake target does. These sections are not loaded:
 * the host reads them from the ELF. */
SECTIONS {
    .dspexc.files 1 (INFO) : { KEEP(*(.dspexc.files)) }
    .dspexc.sites 0x10000 (INFO) : { KEEP(*(.dspexc.sites)) }
    .dspexc.coprocessors 0 (INFO) : { KEEP(*(.dspexc.coprocessors)) }
}

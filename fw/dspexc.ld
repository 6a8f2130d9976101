/* INCLUDE this at the end of SECTIONS. Neither section is loaded: the host reads them from the ELF. */
.dspexc.files 1 (INFO) : { KEEP(*(.dspexc.files)) }
.dspexc.sites 0x10000 (INFO) : { KEEP(*(.dspexc.sites)) }

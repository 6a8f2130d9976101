meta:
  id: sof_ipc3_oops
  title: The exception region of SOF's IPC3 firmware, from version 1.3 on
  license: BSD-3-Clause
  endian: le
doc-ref: docs/inputs.md
seq:
  - {id: arch, type: u4, doc: 1 is Xtensa.}
  - {id: total_size, type: u4, doc: Up to the end of the address registers.}
  - {id: config_id_high, type: u4}
  - {id: config_id_low, type: u4}
  - {id: num_aregs, type: u4}
  - {id: stack_offset, type: u4, doc: The stack runs from here to the region's end. Its length is not stored.}
  - {id: stack_ptr, type: u4, doc: The address of the first stack byte.}
  - {id: exccause, type: u4}
  - {id: excvaddr, type: u4}
  - {id: ps, type: u4}
  - {id: epc, type: u4, repeat: expr, repeat-expr: 7, doc: EPC1 to EPC7.}
  - {id: eps, type: u4, repeat: expr, repeat-expr: 6, doc: EPS2 to EPS7.}
  - {id: depc, type: u4}
  - {id: intenable, type: u4}
  - {id: interrupt, type: u4}
  - {id: sar, type: u4}
  - {id: debugcause, type: u4}
  - {id: windowbase, type: u4}
  - {id: windowstart, type: u4}
  - {id: excsave1, type: u4}
  - id: ar
    type: u4
    repeat: expr
    repeat-expr: (total_size - 0x7c) / 4
    doc: Rotated. The first is a0 of the dump routine, which is physical register 4 x windowbase.
  - {id: panic_size, type: u4}
  - {id: panic_code, type: u4}
  - {id: panic_file, size: 32, terminator: 0}
  - {id: panic_line, type: u4}

meta:
  id: exception_record
  title: Intel's 344-byte exception record, version 1.0
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: version, type: u4}
  - {id: reserved, type: u4}
  - {id: timestamp, type: u8}
  - {id: rec_state, type: u4}
  - {id: exec_ctx, type: u4}
  - {id: epc_1, type: u4}
  - {id: eps_2, type: u4}
  - {id: epc_2, type: u4}
  - {id: depc, type: u4}
  - {id: debugcause, type: u4}
  - {id: exccause, type: u4}
  - {id: excvaddr, type: u4}
  - {id: excsave, type: u4}
  - {id: interrupt, type: u4}
  - {id: ar, type: u4, repeat: expr, repeat-expr: 64, doc: In physical order.}
  - {id: windowbase, type: u4}
  - {id: windowstart, type: u4}
  - {id: mem_epc, type: u4, repeat: expr, repeat-expr: 4, doc: Words -1 to +2 around the PC.}
  - {id: stack_base, type: u4}

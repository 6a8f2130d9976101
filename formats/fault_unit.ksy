meta:
  id: fault_unit
  title: The payload of a FAULT unit
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: step, type: u4}
  - {id: exccause, type: u4}
  - {id: pc, type: u4}
  - {id: excvaddr, type: u4}

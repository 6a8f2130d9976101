meta:
  id: memory_unit
  title: The payload of a MEMORY, POINTED or SAMPLES unit, which is the memory at the unit's address
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: words, type: u4, repeat: eos}

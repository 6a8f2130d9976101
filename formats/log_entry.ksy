meta:
  id: log_entry
  title: An entry of a log FIFO, with the cAVS 1.5 header
  license: BSD-3-Clause
  endian: le
  bit-endian: le
doc-ref: docs/protocol.md
seq:
  - {id: entry_length, type: b2}
  - {id: line, type: b14}
  - {id: file_id, type: b13}
  - {id: core, type: b2}
  - {id: reserved, type: b1}
  - {id: component, type: u4}
  - {id: timestamp, type: u8}
  - {id: words, type: u4, repeat: expr, repeat-expr: 'entry_length.as<s4> + 1'}

meta:
  id: module_unit
  title: The payload of a MODULE unit
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: size, type: u4}
  - {id: name, size: 16, terminator: 0}
  - {id: build_id_length, type: u4}
  - {id: build_id, size: 20}

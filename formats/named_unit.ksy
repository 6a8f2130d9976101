meta:
  id: named_unit
  title: The payload of a LOCK or REGION unit
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: value, type: u4, doc: A lock's owner or a region's size.}
  - {id: name, size: 16, terminator: 0}

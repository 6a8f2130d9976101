meta:
  id: storage_geometry
  title: What the storage service says of the history's or the blackbox's memory
  license: BSD-3-Clause
  endian: le
doc-ref: docs/persistence.md
seq:
  - {id: size, type: u4}
  - {id: block_size, type: u4}
  - {id: erase_size, type: u4, doc: 0 for RAM-like memory.}
  - {id: erased, type: u4}
  - {id: spec, type: strz, size: 128, encoding: UTF-8}

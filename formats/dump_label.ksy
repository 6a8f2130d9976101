meta:
  id: dump_label
  title: What a frame of a .dspdump file holds; it stands on both sides of the payload
  license: BSD-3-Clause
  endian: le
doc-ref: docs/dump-file.md
seq:
  - {id: frame_type, type: u1}
  - {id: core, type: u1}
  - {id: length, type: u2, doc: Of the payload; at most 1024.}
  - {id: position, type: u4}

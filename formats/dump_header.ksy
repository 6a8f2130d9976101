meta:
  id: dump_header
  title: The start of a .dspdump file; frames follow
  license: BSD-3-Clause
  endian: le
doc-ref: docs/dump-file.md
seq:
  - {id: magic, size: 8, doc: DSPDUMP and 0x1A}
  - {id: minor, type: u2}
  - {id: major, type: u2}
  - {id: crc, type: u4, doc: Of the fields above.}

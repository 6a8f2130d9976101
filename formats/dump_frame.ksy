meta:
  id: dump_frame
  title: A frame of a .dspdump file
  license: BSD-3-Clause
  endian: le
  imports: [dump_label]
doc-ref: docs/dump-file.md
seq:
  - {id: sync, contents: [0xD5, 0x46, 0x52, 0x4D]}
  - {id: label, type: dump_label}
  - {id: label_crc, type: u4}
  - {id: payload, size: label.length}
  - {id: label_again, type: dump_label}
  - {id: crc, type: u4, doc: Of the payload and the label after it.}

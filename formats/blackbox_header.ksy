meta:
  id: blackbox_header
  title: The printable header of a write block of the blackbox
  license: BSD-3-Clause
  endian: le
doc-ref: docs/persistence.md
seq:
  - {id: sequence_text, type: str, size: 16, encoding: ASCII}
  - {id: version, type: str, size: 2, encoding: ASCII}
  - {id: offset_text, type: str, size: 8, encoding: ASCII}
  - {id: size_text, type: str, size: 8, encoding: ASCII}
  - {id: checksum_text, type: str, size: 8, encoding: ASCII}
  - {id: end, contents: "\n"}
doc: Numbers are lower-case hex. The checksum is the CRC of the data, followed by every other field.

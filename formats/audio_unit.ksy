meta:
  id: audio_unit
  title: The payload of an AUDIO unit
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: size, type: u4}
  - {id: name, size: 16, terminator: 0}
  - {id: sample_format, type: u4}
  - {id: channels, type: u4}
  - {id: rate, type: u4}
  - {id: core, type: u4}
  - {id: flags, type: u4}
  - {id: write_pointer, type: u4}
  - {id: read_pointer, type: u4}
  - {id: crc, type: u4}

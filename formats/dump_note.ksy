meta:
  id: dump_note
  title: The payload of a frame that holds one of the host's notes
  license: BSD-3-Clause
  endian: le
doc-ref: docs/dump-file.md
seq:
  - {id: unix_microseconds, type: s8, doc: 0 when the time is not known.}
  - {id: value, type: u4}
  - {id: text, size-eos: true, type: str, encoding: UTF-8}

meta:
  id: dump_unit
  title: A unit of the dump stream
  license: BSD-3-Clause
  endian: le
  imports: [log_entry]
doc-ref: docs/protocol.md
seq:
  - {id: tag, type: log_entry, doc: Its words are the tag and the number of raw words.}
  - {id: payload, size: 'tag.words[1] * 4'}
  - {id: check, type: log_entry}
  - {id: address, type: u4}
  - {id: sequence, type: u4}
  - {id: crc, type: u4}

meta:
  id: retained_record
  title: The 256 bytes of RAM that keep a crash across a warm reset
  license: BSD-3-Clause
  endian: le
  imports: [crash_summary]
doc-ref: docs/persistence.md
seq:
  - {id: key, contents: DXCR}
  - {id: inverted_key, contents: [0xBB, 0xA7, 0xBC, 0xAD]}
  - {id: count, type: u4, doc: Crashes since it was cleared.}
  - {id: count_check, type: u4, doc: The count XOR the key.}
  - {id: processed, type: u4, doc: Not 0 once the callback has run.}
  - {id: boot, type: u4, doc: "The boot's number in the history, or 0."}
  - {id: image_version, type: u4}
  - {id: build_id, size: 20}
  - {id: summary, type: crash_summary}
  - {id: crc, type: u4, doc: From boot to the end of the summary.}

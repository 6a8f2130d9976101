meta:
  id: history_slot
  title: One boot in the boot history
  license: BSD-3-Clause
  endian: le
  imports: [crash_summary]
doc-ref: docs/persistence.md
seq:
  - {id: magic, contents: DXCH}
  - {id: sequence, type: u4}
  - {id: warm, type: u4}
  - {id: image_version, type: u4}
  - {id: build_id, size: 20}
  - {id: image_name, type: strz, size: 16, encoding: UTF-8}
  - {id: start_crc, type: u4, doc: Of all before it.}
  - {id: end_uptime, type: u4, doc: Seconds. This and the next two fields are erased until the boot ends.}
  - {id: summary, type: crash_summary}
  - {id: end_crc, type: u4, doc: Of end_uptime and the summary.}
  - {id: reported, type: u4, doc: RPTD once the host has it.}
  - {id: cells, type: cell, repeat: expr, repeat-expr: 15, doc: The good one with the highest serial counts.}
types:
  cell:
    seq:
      - {id: progress, type: u1}
      - {id: serial, type: b24le}
      - {id: uptime, type: u4, doc: Seconds.}
      - {id: boot_time, type: u4, doc: 'Seconds since 1970 UTC, or 0.'}
      - {id: crc, type: u4}

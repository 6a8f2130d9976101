meta:
  id: stored_frame
  title: The payload of the storage frames of a dump file
  license: BSD-3-Clause
  endian: le
doc-ref: docs/persistence.md
seq:
  - {id: halted_after, type: u4, doc: 'The number of crashes at which the firmware had halted, or 0.'}
  - {id: halted_crc, type: u4}
  - {id: crash, size: 512, doc: 'The retained record or history slot of this crash, if any, padded with 0.'}
  - {id: boots, size-eos: true, doc: History slots.}

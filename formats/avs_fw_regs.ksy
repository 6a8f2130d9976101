meta:
  id: avs_fw_regs
  title: The FW registers of Intel's DSPs, as Linux's AVS driver saves them
  license: BSD-3-Clause
  endian: le
doc: |
  Somewhere in the body the word 0x00E0DE0D is followed by one exception_record for each core. In a devcoredump the
  bytes of the crashed core's log ring come after these 4096.
doc-ref: docs/inputs.md
seq:
  - {id: status, type: u4}
  - {id: last_error, type: u4, doc: The panic code of SOF's IPC3 firmware.}
  - {id: body, size-eos: true}
instances:
  state:
    value: status & 0xffffff
    doc: 5 once the firmware runs.
types:
  vendor_block:
    doc: |
      Intel's out-of-tree Skylake driver writes three of these in a row: versions (0), modules (1), FW registers (2).
    seq:
      - {id: kind, type: u2}
      - {id: num_words, type: u2, doc: Of the body that follows.}

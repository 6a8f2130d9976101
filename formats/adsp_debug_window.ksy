meta:
  id: adsp_debug_window
  title: The first page of the IPC4 debug window on Intel's DSPs
  license: BSD-3-Clause
  endian: le
doc: Descriptor n tells what the 4096-byte slot at 4096 x (n + 1) holds.
doc-ref: docs/inputs.md
seq:
  - {id: descriptors, type: descriptor, repeat: expr, repeat-expr: 15}
types:
  descriptor:
    seq:
      - {id: resource_id, type: u4}
      - {id: kind, type: u4, doc: For a log the low byte is the core.}
      - {id: address, type: u4}
  log_slot:
    seq:
      - {id: read_ptr, type: u4}
      - {id: write_ptr, type: u4}
      - {id: ring, size-eos: true}

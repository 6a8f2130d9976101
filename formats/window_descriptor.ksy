meta:
  id: window_descriptor
  title: The descriptor at 0x40 in the window, and the payload of a BEGIN unit
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: magic, type: u4, doc: DXCW}
  - {id: minor, type: u2}
  - {id: major, type: u2}
  - {id: cores, type: u1}
  - {id: master_core, type: u1}
  - {id: address_registers, type: u1}
  - {id: build_id_length, type: u1}
  - {id: clock_hz, type: u4}
  - {id: boot_number, type: u4}
  - {id: window_size, type: u4}
  - {id: build_id, size: 20}
  - id: features
    type: u4
    doc: Bit 0, running cores take requests; bit 1, RESET is served; bit 2, a core may move read_ptr itself.
  - {id: records_offset, type: u4}
  - {id: extensions_offset, type: u4}
  - {id: extension_size, type: u4}
  - {id: controls_offset, type: u4}
  - {id: control_size, type: u4}
  - {id: doorbell_offset, type: u4}
  - {id: fifos_offset, type: u4}
  - {id: fifo_size, type: u4}
  - {id: storage_offset, type: u4}
  - {id: storage_size, type: u4}
  - {id: heartbeat_us, type: u4}
  - {id: poll_us, type: u4}
  - {id: reserved, size: 24}
  - {id: crc, type: u4, doc: Of all between the magic and this field.}

meta:
  id: usb_info
  title: A USB device's reply to the INFO request
  license: BSD-3-Clause
  endian: le
doc-ref: docs/links.md
seq:
  - {id: magic, size: 4, doc: DXCU}
  - {id: minor, type: u2}
  - {id: major, type: u2}
  - {id: window_size, type: u4}
  - {id: features, type: u4}
instances:
  serves_reset:
    value: (features & 1) != 0

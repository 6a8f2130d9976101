meta:
  id: control_block
  title: A core's requests and signs of life
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: request, type: u4}
  - {id: ack, type: u4}
  - {id: heartbeat, type: u4}
  - {id: polls, type: u4}
  - {id: dropped, type: u4}

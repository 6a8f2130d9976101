meta:
  id: storage_mailbox
  title: The head of the storage service in the window; its data follows
  license: BSD-3-Clause
  endian: le
doc-ref: docs/persistence.md
seq:
  - {id: request, type: u4, doc: serial << 8 | command}
  - {id: area, type: u4}
  - {id: args, type: u4, repeat: expr, repeat-expr: 2}
  - {id: ack, type: u4}
  - {id: result, type: s4}
  - {id: value, type: u4}
  - {id: halted, type: u4}

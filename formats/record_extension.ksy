meta:
  id: record_extension
  title: What the exception record lacks
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: kind, type: u4}
  - {id: valid_fields, type: u4, doc: 'Bits 0 to 3: each word of mem_epc. Bit 4: the execution context.'}
  - {id: pc, type: u4}
  - {id: ps, type: u4}
  - {id: sar, type: u4}
  - {id: lbeg, type: u4}
  - {id: lend, type: u4}
  - {id: lcount, type: u4}
  - {id: threadptr, type: u4}
  - {id: vecbase, type: u4}
  - {id: intenable, type: u4}
  - {id: stack_base, type: u4}
  - {id: stack_size, type: u4}
  - {id: site, type: u4}
  - {id: code, type: u4}
  - {id: args, type: u4, repeat: expr, repeat-expr: 4}
  - {id: core, type: u4}
  - {id: reserved, size: 12}
  - {id: crc, type: u4, doc: 'Of the record, with rec_state taken as 0, and the fields above.'}

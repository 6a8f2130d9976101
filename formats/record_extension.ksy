meta:
  id: record_extension
  title: What the exception record lacks
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: kind, type: u4}
  - {id: valid_fields, type: u4, doc: 'Bits 0 to 3: each word of mem_epc. Bit 4: the execution context. Bit 5: the port names contexts. Bit 6: the registers are a saved frame.'}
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
  - {id: context, type: u4, doc: 'The address that CONTEXT units give the running context; 0 in protocol 1.0.'}
  - {id: vector_a0, type: u4, doc: 'The register in which the exception vector leaves a0; 0 in protocol 1.0.'}
  - {id: reserved, size: 4}
  - {id: crc, type: u4, doc: 'Of the record, with rec_state taken as 0, and the fields above.'}

meta:
  id: crash_summary
  title: A crash, as the retained record and the boot history keep it
  license: BSD-3-Clause
  endian: le
doc-ref: docs/persistence.md
seq:
  - {id: kind, type: u4, doc: "The extension's kind; in the history also 16, shutdown, and 17, halted."}
  - {id: core, type: u4}
  - {id: pc, type: u4}
  - {id: component, type: u4}
  - {id: site, type: u4}
  - {id: code, type: u4}
  - {id: args, type: u4, repeat: expr, repeat-expr: 4}
  - {id: timestamp, type: u8}
  - {id: chain, type: u4, repeat: expr, repeat-expr: 16, doc: 'Return addresses, innermost first, up to a 0.'}
  - {id: exccause, type: u4}
  - {id: excvaddr, type: u4}
  - {id: epc1, type: u4}
  - {id: ps, type: u4}
  - {id: sar, type: u4}
  - {id: stack_base, type: u4}
  - {id: stack_size, type: u4}
  - {id: a, type: u4, repeat: expr, repeat-expr: 16}

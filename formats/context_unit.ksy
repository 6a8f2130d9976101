meta:
  id: context_unit
  title: The payload of a CONTEXT unit
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: role, type: u4}
  - {id: state, type: u4}
  - {id: core, type: u4}
  - {id: component, type: u4}
  - {id: stack_base, type: u4}
  - {id: stack_size, type: u4}
  - {id: stack_unused, type: u4}
  - {id: waits_for, type: u4}
  - {id: name, size: 16, terminator: 0}
  - {id: has_registers, type: u4}
  - {id: pc, type: u4}
  - {id: ps, type: u4}
  - {id: a, type: u4, repeat: expr, repeat-expr: 16}

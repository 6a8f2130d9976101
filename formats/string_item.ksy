meta:
  id: string_item
  title: An item of the ELF section .dspexc.sites
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: size, type: u2, doc: Before alignment to 4 bytes.}
  - {id: item_type, type: u1}
  - {id: argument_count, type: u1}
  - {id: key, type: u4, doc: The file id of a log call; the module number of a component.}
  - {id: line, type: u4}
  - {id: strings, size: size - 12, doc: 'File, text and an assertion''s condition, each ending in NUL.'}

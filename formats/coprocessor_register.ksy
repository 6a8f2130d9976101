meta:
  id: coprocessor_register
  title: A row of the ELF section .dspexc.coprocessors
  license: BSD-3-Clause
  endian: le
doc-ref: docs/protocol.md
seq:
  - {id: coprocessor, type: u1}
  - {id: group_alignment, type: u1, doc: The register starts at the next multiple of this in the save area.}
  - {id: alignment, type: u1}
  - {id: size, type: u1, doc: In bytes. A row with 0 names the coprocessor itself.}
  - {id: name, size: 28, terminator: 0}

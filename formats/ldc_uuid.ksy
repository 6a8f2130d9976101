meta:
  id: ldc_uuid
  title: A component in SOF's .ldc dictionary
  license: BSD-3-Clause
  endian: le
doc-ref: src/include/sof/lib/uuid.h in thesofproject/sof
seq:
  - {id: guid, size: 16}
  - {id: name, size: 32, terminator: 0}

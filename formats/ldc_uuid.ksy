meta:
  id: ldc_uuid
  title: A component in SOF's .ldc dictionary
  license: BSD-3-Clause
  endian: le
doc-ref: src/include/sof/lib/uuid.h in thesofproject/sof
params:
  - {id: has_name_length, type: bool, doc: In SOF 1.5 the name is only as long as it needs to be.}
seq:
  - {id: guid, size: 16}
  - {id: name_length, type: u4, if: has_name_length}
  - {id: name, size: 32, terminator: 0}

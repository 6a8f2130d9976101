meta:
  id: sof_trace_entry
  title: The header of an entry of SOF's IPC3 trace; the dictionary knows how many words follow
  license: BSD-3-Clause
  endian: le
  bit-endian: le
doc-ref: src/include/user/trace.h in thesofproject/sof
params:
  - {id: has_uid, type: bool, doc: Since SOF 1.5.}
seq:
  - {id: uid, type: u4, if: has_uid}
  - {id: pipeline_id, type: b12}
  - {id: component_id, type: b12}
  - {id: core, type: u1}
  - {id: timestamp, type: u8}
  - {id: entry_address, type: u4}

meta:
  id: ldc_section
  title: The header of a section of SOF's .ldc dictionary
  license: BSD-3-Clause
  endian: le
doc-ref: smex/ldc.h in thesofproject/sof
seq:
  - {id: signature, size: 4, doc: Logs at the start of the file; Uids directly after its data.}
  - {id: base_address, type: u4}
  - {id: data_length, type: u4}
  - {id: data_offset, type: u4, doc: From the start of this header.}

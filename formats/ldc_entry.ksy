meta:
  id: ldc_entry
  title: A log call in SOF's .ldc dictionary; the file's name and the text follow
  license: BSD-3-Clause
  endian: le
doc-ref: tools/logger/convert.c in thesofproject/sof
params:
  - {id: has_ids_word, type: bool, doc: Up to SOF 1.4.}
seq:
  - {id: level, type: u4}
  - {id: component_class, type: u4}
  - {id: has_ids, type: u4, if: has_ids_word}
  - {id: argument_count, type: u4}
  - {id: line, type: u4}
  - {id: file_length, type: u4, doc: With the NUL.}
  - {id: text_length, type: u4, doc: With the NUL.}

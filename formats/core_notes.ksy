meta:
  id: core_notes
  title: The notes of an Xtensa ELF core
  endian: le
  encoding: UTF-8
doc: |
  `status` is the note that GDB reads. The notes named DSPEXC hold what has no place in it, and those
  that start with `esp_` are ESP-IDF's. Readers ignore bytes beyond the fields given here.
types:
  status:
    doc: Name CORE, type 1, 588 bytes; one for each thread that has registers.
    seq:
      - {id: signal_info, size: 12}
      - {id: signal, type: u2}
      - {id: signal_masks, size: 10}
      - {id: thread_id, type: u4}
      - {id: process_info, size: 44}
      - {id: pc, type: u4}
      - {id: ps, type: u4}
      - {id: lbeg, type: u4}
      - {id: lend, type: u4}
      - {id: lcount, type: u4}
      - {id: sar, type: u4}
      - {id: window_start, type: u4, doc: 0 when only a0 to a15 are given}
      - {id: window_base, type: u4}
      - {id: threadptr, type: u4}
      - {id: reserved, size: 220}
      - {id: ar, type: u4, repeat: expr, repeat-expr: 64, doc: in physical order}
  summary:
    doc: Name DSPEXC, type 0x44580001.
    seq:
      - {id: complete, type: u1}
      - {id: one_incident, type: u1}
      - {id: build_id, type: strz}
      - {id: num_warnings, type: u1}
      - {id: warnings, type: strz, repeat: expr, repeat-expr: num_warnings}
  thread:
    doc: Name DSPEXC, type 0x44580002. These are numbered from 1, and the number is the `thread_id` of its status.
    seq:
      - {id: name, type: strz}
      - {id: remark, type: strz}
      - {id: listed, type: u1, doc: 0 for a context that is not among the threads}
      - {id: state, type: u1, doc: as in the dump stream's CONTEXT}
      - {id: id, type: optional}
      - {id: core, type: optional}
      - {id: component, type: optional}
      - {id: stack_base, type: optional}
      - {id: stack_size, type: optional}
      - {id: stack_unused, type: optional}
      - {id: waits_for, type: optional}
      - {id: interrupted, type: optional, doc: the number of a later thread}
      - {id: ps, type: optional, doc: as captured}
      - {id: window_base, type: optional}
      - {id: window_start, type: optional}
      - {id: ar_count, type: u1}
      - {id: ar_known, type: u8, doc: one bit for each address register}
      - {id: num_special, type: u1}
      - {id: special, type: special_register, repeat: expr, repeat-expr: num_special}
  crash:
    doc: Name DSPEXC, type 0x44580003; the primary one first.
    seq:
      - {id: thread_number, type: u4}
      - {id: kind, type: u1, doc: as in the record's extension}
      - {id: pc_is_stale, type: u1}
      - {id: core, type: optional}
      - {id: exccause, type: optional}
      - {id: excvaddr, type: optional}
      - {id: fault_pc, type: optional}
      - {id: has_panic, type: u1}
      - {id: panic, type: panic, if: has_panic != 0}
  panic:
    seq:
      - {id: site, type: optional}
      - {id: code, type: optional}
      - {id: line, type: optional}
      - {id: file, type: strz}
      - {id: condition, type: strz}
      - {id: message, type: strz}
      - {id: num_arguments, type: u1}
      - {id: arguments, type: u4, repeat: expr, repeat-expr: num_arguments}
  held_lock:
    doc: Name DSPEXC, type 0x44580004.
    seq:
      - {id: id, type: u4}
      - {id: owner, type: optional}
      - {id: name, type: strz}
  special_register:
    seq:
      - {id: name, type: strz}
      - {id: value, type: u4}
  optional:
    seq:
      - {id: known, type: u1}
      - {id: value, type: u4, if: known != 0}
  esp_flash_header:
    doc: |
      Leads a core in flash or in base64. It is 12 bytes long in version 1.4, 20 in 1.0 and 1.1, and 24 in
      1.2 and 1.3. A CRC-32 ends versions 1.0 and 1.2, and a SHA-256 the others.
    seq:
      - {id: total_size, type: u4, doc: with the header and the checksum}
      - {id: minor, type: u1}
      - {id: major, type: u1, doc: 0 for the binary format that holds no ELF}
      - {id: chip, type: u2}
  esp_info:
    doc: Type 8266.
    seq:
      - {id: version, type: u4}
      - {id: elf_sha256, type: strz, size-eos: true, doc: the first hex digits of the program's hash}
  esp_extra_info:
    doc: Type 677.
    seq:
      - {id: crashed_task, type: u4}
      - {id: registers, type: esp_register, repeat: expr, repeat-expr: (_io.size - 4) / 8}
  esp_register:
    seq:
      - {id: number, type: u4, doc: 'the special register''s number; also 0 for EXCCAUSE and 1 for EXCVADDR'}
      - {id: value, type: u4}
  esp_task:
    doc: A FreeRTOS task control block, from the owner field of its first list item.
    seq:
      - {id: state_owner, type: u4}
      - {id: list_links, size: 16}
      - {id: event_owner, type: u4}
      - {id: event_list, type: u4}
      - {id: priority, type: u4}
      - {id: stack_limit, type: u4}
      - {id: name, type: strz, size: 16}

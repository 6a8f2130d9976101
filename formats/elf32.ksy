meta:
  id: elf32
  title: The tables of a little-endian ELF32 file
  endian: le
doc: |
  The file header, and the records that its offsets lead to. Readers check each offset against the
  file and parse one record at a time, so a damaged table costs only itself.
seq:
  - id: magic
    contents: [0x7f, ELF]
  - {id: word_size, type: u1, doc: 1 for 32 bits}
  - {id: byte_order, type: u1, doc: 1 for little-endian}
  - {id: rest_of_ident, size: 10}
  - {id: file_type, type: u2, doc: '1 object, 2 executable, 3 shared, 4 core'}
  - {id: machine, type: u2, doc: 94 for Xtensa}
  - {id: version, type: u4}
  - {id: entry, type: u4}
  - {id: segments_offset, type: u4}
  - {id: sections_offset, type: u4}
  - {id: flags, type: u4}
  - {id: header_size, type: u2}
  - {id: segment_size, type: u2}
  - {id: segment_count, type: u2}
  - {id: section_size, type: u2}
  - {id: section_count, type: u2, doc: when 0 the count is the size of section 0}
  - {id: names_section, type: u2, doc: when 0xffff the index is the link of section 0}
types:
  segment:
    seq:
      - {id: kind, type: u4, doc: '1 memory, 4 notes'}
      - {id: offset, type: u4}
      - {id: address, type: u4}
      - {id: load_address, type: u4}
      - {id: file_size, type: u4}
      - {id: memory_size, type: u4}
      - {id: flags, type: u4}
      - {id: alignment, type: u4}
  section:
    seq:
      - {id: name_offset, type: u4}
      - {id: kind, type: u4, doc: '2 symbols, 7 notes, 8 without contents'}
      - {id: flags, type: u4, doc: '1 writable, 2 loaded, 4 code, 0x400 thread-local, 0x800 compressed'}
      - {id: address, type: u4}
      - {id: offset, type: u4}
      - {id: size, type: u4}
      - {id: link, type: u4}
      - {id: info, type: u4}
      - {id: alignment, type: u4}
      - {id: entry_size, type: u4}
  note_header:
    doc: The name and the body follow, each padded to 4 bytes.
    seq:
      - {id: name_size, type: u4}
      - {id: body_size, type: u4}
      - {id: kind, type: u4}
  compression_header:
    seq:
      - {id: method, type: u4, doc: '1 zlib, 2 zstd'}
      - {id: size, type: u4}
      - {id: alignment, type: u4}

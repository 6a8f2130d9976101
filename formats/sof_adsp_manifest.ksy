meta:
  id: sof_adsp_manifest
  title: The signed container of SOF images and libraries for Intel's cAVS and ACE
  license: BSD-3-Clause
  endian: le
doc: |
  The directory, and the records behind it. The firmware header is 0x2000 bytes after the directory's
  start, and the modules follow it. Every file offset counts from the directory's start.
doc-ref: tools/rimage/src/include/rimage/cse.h and sof/user/manifest.h in thesofproject/sof
seq:
  - {id: signature, size: 4, doc: $CPD}
  - {id: entry_count, type: u4}
  - {id: versions, size: 2}
  - {id: header_length, type: u1, doc: The entries start here.}
types:
  entry:
    seq:
      - {id: name, size: 12, terminator: 0, doc: The third is ADSP on ACE and cavs0015 on cAVS.}
      - {id: offset, type: u4}
      - {id: length, type: u4}
      - {id: reserved, type: u4}
  firmware_header:
    seq:
      - {id: signature, size: 4, doc: $AM1}
      - {id: length, type: u4}
      - {id: name, size: 8, terminator: 0}
      - {id: pages_flags_and_features, size: 12}
      - {id: major, type: u2}
      - {id: minor, type: u2}
      - {id: hotfix, type: u2}
      - {id: build, type: u2}
      - {id: module_count, type: u4}
      - {id: load_addresses, size: 12}
  module:
    seq:
      - {id: signature, size: 4, doc: $AME}
      - {id: name, size: 8, terminator: 0}
      - {id: uuid, size: 16}
      - {id: kind, type: u4, doc: 'In the low 4 bits: 0 built in, 1 has segments, 2 LLEXT, 3 LLEXT helper.'}
      - {id: hash, size: 32}
      - {id: entry_point, type: u4}
      - {id: configuration, size: 12}
      - {id: text, type: segment}
      - {id: data, type: segment}
      - {id: bss, type: segment}
  segment:
    seq:
      - {id: flags, type: u2, doc: Bit 0 says that the file has its contents; bit 4 that it is code.}
      - {id: pages, type: u2, doc: Of 4 KiB.}
      - {id: address, type: u4}
      - {id: offset, type: u4, doc: The text of an LLEXT module is an ELF file that starts here.}

meta:
  id: sof_reef
  title: The unsigned container of SOF images for Bay Trail, Broadwell, NXP, AMD and MediaTek
  license: BSD-3-Clause
  endian: le
doc: Each module's header is followed by its blocks, and each block's header by its bytes.
doc-ref: tools/rimage/src/include/rimage/sof/kernel/fw.h in thesofproject/sof
seq:
  - {id: signature, size: 4, doc: Reef}
  - {id: length, type: u4}
  - {id: module_count, type: u4}
  - {id: abi, type: u4}
types:
  module:
    seq:
      - {id: kind, type: u4}
      - {id: length, type: u4}
      - {id: block_count, type: u4}
  block:
    seq:
      - {id: memory, type: u4, doc: '1 IRAM, 2 DRAM, 3 SRAM'}
      - {id: length, type: u4}
      - {id: offset, type: u4, doc: As the host sees the memory. The address follows from the platform.}

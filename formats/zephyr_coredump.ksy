meta:
  id: zephyr_coredump
  title: Zephyr's binary coredump for Xtensa
  license: BSD-3-Clause
  endian: le
doc: |
  This header is followed by blocks, each a block_header and its body, with no padding and no end mark. The reader
  walks them itself, because a dump may stop anywhere. SOF's IPC4 telemetry slot is the word 0x0DEC0DEB and such a dump.
doc-ref: docs/inputs.md
seq:
  - {id: magic, contents: ZE}
  - {id: version, type: u2}
  - {id: target, type: u2, doc: 5 is Xtensa.}
  - {id: pointer_bits_log2, type: u1}
  - {id: flags, type: u1}
  - {id: reason, type: u4}
types:
  block_header:
    seq:
      - {id: kind, type: u1, doc: "A: registers, T: the kernel's structure, M: memory."}
      - {id: version, type: u2}
      - {id: length, type: u2, if: kind != 0x4d}
      - {id: start, type: u4, if: kind == 0x4d}
      - {id: end, type: u4, if: kind == 0x4d, doc: Exclusive.}
  words:
    seq:
      - {id: values, type: u4, repeat: eos}
  xtensa_block:
    doc: The body of block A. What a cut has taken is absent.
    params:
      - {id: length, type: u4, doc: As declared. It tells which registers the processor has.}
    seq:
      - {id: soc, type: u1}
      - {id: version, type: u2}
      - {id: toolchain, type: u1, if: version >= 2}
      - {id: pc, type: u4, if: _io.size - _io.pos >= 4}
      - {id: exccause, type: u4, if: _io.size - _io.pos >= 4}
      - {id: excvaddr, type: u4, if: _io.size - _io.pos >= 4}
      - {id: sar, type: u4, if: _io.size - _io.pos >= 4}
      - {id: ps, type: u4, if: _io.size - _io.pos >= 4}
      - {id: scompare1, type: u4, if: (num_words == 22 or num_words == 25) and _io.size - _io.pos >= 4}
      - id: rest
        type: words
        size: (_io.size - _io.pos) / 4 * 4
        doc: a0 to a15, then LBEG, LEND and LCOUNT on a processor with loops.
    instances:
      num_words:
        value: "(length - (version >= 2 ? 4 : 3)) / 4"

meta:
  id: sof_firmware_version
  title: SOF's version record, as in XMan, in the firmware's ready message and in a .ldc dictionary
  license: BSD-3-Clause
  endian: le
doc-ref: src/include/ipc/info.h in thesofproject/sof
seq:
  - {id: length, type: u4, doc: Always 60.}
  - {id: major, type: u2}
  - {id: minor, type: u2}
  - {id: micro, type: u2}
  - {id: build, type: u2}
  - {id: date_and_time, size: 22}
  - {id: tag, size: 6, terminator: 0, doc: The start of the commit's hash.}
  - {id: abi, type: u4}
  - {id: source_hash, type: u4, doc: 0 in the oldest releases.}

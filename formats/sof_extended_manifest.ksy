meta:
  id: sof_extended_manifest
  title: The part of a SOF image that is for the host's driver, and precedes the container
  license: BSD-3-Clause
  endian: le
doc-ref: src/include/kernel/ext_manifest.h in thesofproject/sof
seq:
  - {id: signature, size: 4, doc: XMan with IPC3; $AE1 with IPC4.}
  - {id: length, type: u4, doc: The container starts this far into the file.}
  - {id: header_length, type: u4, doc: In XMan the elements start here. $AE1 has something else in this place.}
types:
  element:
    seq:
      - {id: kind, type: u4, doc: 0 holds a sof_firmware_version.}
      - {id: length, type: u4, doc: With these 8 bytes.}

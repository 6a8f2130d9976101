#ifndef DSPEXC_CRC32_H
#define DSPEXC_CRC32_H

#include <stdint.h>

/* CRC-32 as in zlib, of little-endian words. Start with 0, and pass each result on. */
uint32_t dspexc_crc32(uint32_t crc, const volatile void *words, uint32_t count);

#endif

#include "crc32.h"

#define BIT(crc) ((crc) >> 1 ^ ((crc)&1 ? 0xEDB88320U : 0))
#define NIBBLE(value) BIT(BIT(BIT(BIT(value##U))))

/* Four bits at a time: a table for whole bytes would take a quarter of the recorder's size. */
static const uint32_t nibbles[16] = {
    NIBBLE(0), NIBBLE(1), NIBBLE(2),  NIBBLE(3),  NIBBLE(4),  NIBBLE(5),  NIBBLE(6),  NIBBLE(7),
    NIBBLE(8), NIBBLE(9), NIBBLE(10), NIBBLE(11), NIBBLE(12), NIBBLE(13), NIBBLE(14), NIBBLE(15),
};

uint32_t dspexc_crc32(uint32_t crc, const volatile void *words, uint32_t count)
{
    crc = ~crc;
    for (const volatile uint32_t *word = words; count--; word++) {
        crc ^= *word;
#if !defined(__OPTIMIZE_SIZE__) && __GNUC__ >= 8
#pragma GCC unroll 8
#endif
        for (int i = 0; i < 8; i++) {
            crc = crc >> 4 ^ nibbles[crc & 15];
        }
    }
    return ~crc;
}

/* Non-volatile memory for the boot history and the blackbox, which the integrator supplies. */
#ifndef DSPEXC_STORAGE_H
#define DSPEXC_STORAGE_H

#include <stdint.h>

/*
 * The calls run on any core, from the start of boot and after a crash, with interrupts off and on
 * the recorder's small stack. They must poll, take no lock and return in bounded time. A crash can
 * abandon a call, and the next one must still work. Each returns 0 once the operation is durable,
 * and anything else when it failed. Offsets mean what the device likes: for RAM, an address.
 */
struct dspexc_device {
    /* What a specification calls it: 1 to 15 ASCII characters, without '/', ':' or '@'. */
    const char *name;
    void *context;

    /* Any number of bytes at any offset, never across a write block. */
    int (*read)(void *context, uint64_t offset, void *data, uint32_t size);
    int (*write)(void *context, uint64_t offset, const void *data, uint32_t size);

    /* Erases one erase block. Not called when erase_size is 0. */
    int (*erase)(void *context, uint64_t offset);

    /* Bytes in a write block of the blackbox: a power of two, 128 to 65536. */
    uint32_t block_size;

    /* Bytes in an erase block: a power of two, at least block_size. 0 for RAM-like memory. */
    uint32_t erase_size;

    /* What an erased byte reads as: 0xFF or 0x00. RAM-like memory is wiped with it. */
    uint8_t erased;
};

#endif

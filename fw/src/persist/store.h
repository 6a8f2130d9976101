/* A store is the pieces of devices that one specification lists, end to end. */
#ifndef DSPEXC_PERSIST_STORE_H
#define DSPEXC_PERSIST_STORE_H

#include <stddef.h>

#include "dspexc/persist.h"
#include "dspexc/window.h"

struct dspexc_extent {
    uint64_t offset;
    const struct dspexc_device *device;
    uint32_t size;
};

struct dspexc_store {
    uint32_t size; /* 0 unless it is set up */
    uint32_t block_size;
    uint32_t erase_size;
    uint32_t erased;     /* a word of it */
    uint32_t erase_unit; /* the erase block, or on RAM-like devices the block */
    const char *spec;
    struct dspexc_extent extents[DSPEXC_MAX_STORAGE_PIECES];
};

/* A block_size of 0 takes the devices' own. */
enum dspexc_result dspexc_store_open(struct dspexc_store *store, const char *spec,
                                     const struct dspexc_persist_config *config,
                                     uint32_t block_size);

/* One call of a device, which must not cross a block. It reads when `into` is set, writes when
 * `from` is, and else erases. Every frame costs 32 bytes of stack, hence the inline forms below. */
enum dspexc_result dspexc_store_access(const struct dspexc_store *store, uint32_t at, void *into,
                                       const void *from, uint32_t size);

/* Erases or wipes the erase unit that starts here. */
enum dspexc_result dspexc_store_erase(const struct dspexc_store *store, uint32_t at);

enum dspexc_content {
    DSPEXC_BLANK,
    DSPEXC_SEALED /* it ends in its own CRC */
};

/* What cannot be read is neither, and so is never written over or believed. */
bool dspexc_store_holds(const struct dspexc_store *store, uint32_t at, uint32_t size,
                        enum dspexc_content content);

/* For whoever has the devices to read into, instead of the recorder's stack. */
#define DSPEXC_SCRATCH_SIZE 32U
extern uint32_t dspexc_store_scratch[DSPEXC_SCRATCH_SIZE / 4];

bool dspexc_stores_overlap(const struct dspexc_store *a, const struct dspexc_store *b);

static inline __attribute__((always_inline)) enum dspexc_result
dspexc_store_read(const struct dspexc_store *store, uint32_t at, void *data, uint32_t size)
{
    return dspexc_store_access(store, at, data, NULL, size);
}

static inline __attribute__((always_inline)) enum dspexc_result
dspexc_store_write(const struct dspexc_store *store, uint32_t at, const void *data, uint32_t size)
{
    return dspexc_store_access(store, at, NULL, data, size);
}

#endif

/* A store is the pieces of devices that one specification lists, end to end. */
#ifndef DSPEXC_PERSIST_STORE_H
#define DSPEXC_PERSIST_STORE_H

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
    uint32_t erased;
    const char *spec;
    struct dspexc_extent extents[DSPEXC_STORAGE_EXTENTS];
};

/* A block_size of 0 takes the devices' own. */
enum dspexc_result dspexc_store_open(struct dspexc_store *store, const char *spec,
                                     const struct dspexc_persist_config *config,
                                     uint32_t block_size);

/* No access may cross a block. */
enum dspexc_result dspexc_store_read(const struct dspexc_store *store, uint32_t at, void *data,
                                     uint32_t size);
enum dspexc_result dspexc_store_write(const struct dspexc_store *store, uint32_t at,
                                      const void *data, uint32_t size);

/* Erases or wipes the erase unit that starts here. */
enum dspexc_result dspexc_store_erase(const struct dspexc_store *store, uint32_t at);

/* What cannot be read is not blank, and so is never written over. */
bool dspexc_store_is_blank(const struct dspexc_store *store, uint32_t at, uint32_t size);

/* Whether the words end in their own CRC. */
bool dspexc_store_is_sealed(const struct dspexc_store *store, uint32_t at, uint32_t size);

bool dspexc_stores_overlap(const struct dspexc_store *a, const struct dspexc_store *b);

static inline uint32_t dspexc_store_erase_unit(const struct dspexc_store *store)
{
    return store->erase_size ? store->erase_size : store->block_size;
}

#endif

#include "parts.h"

#if DSPEXC_HISTORY || DSPEXC_BLACKBOX

#define MAX_NAME 15
#define MAX_STORE_SIZE 0x10000000U
#define CRC_RESIDUE 0x2144DF1CU
#define TOO_LARGE (UINT64_C(1) << 52)

uint32_t dspexc_store_scratch[DSPEXC_SCRATCH_SIZE / 4];

/* By addition, because a 64-bit product needs libgcc on some cores. Sticks at TOO_LARGE. */
static uint64_t scale(uint64_t value, uint32_t factor, uint64_t sum)
{
    for (; factor != 0 && sum < TOO_LARGE; factor--) {
        sum += value;
    }
    return sum;
}

static uint32_t digit_value(char c)
{
    if (c >= '0' && c <= '9') {
        return (uint32_t)(c - '0');
    }
    c |= 0x20;
    return c >= 'a' && c <= 'f' ? (uint32_t)(c - 'a' + 10) : 16;
}

/* Returns what follows the number, or NULL. */
static const char *parse_number(const char *text, uint64_t *number)
{
    uint32_t base = 10;
    if (text[0] == '0' && text[1] == 'x') {
        base = 16;
        text += 2;
    }

    const char *digits = text;
    uint64_t value = 0;
    for (uint32_t digit; (digit = digit_value(*text)) < base; text++) {
        value = scale(value, base, digit);
    }
    if (text == digits) {
        return NULL;
    }

    uint64_t multiple = value;
    for (const char *suffix = "kmgt"; *suffix != '\0'; suffix++) {
        multiple = scale(multiple, 1024, 0);
        if ((*text | 0x20) == *suffix) {
            value = multiple;
            text++;
            break;
        }
    }
    *number = value;
    return value < TOO_LARGE ? text : NULL;
}

/* Returns what follows the name and its colon, or NULL. */
static const char *parse_device(const char *text, const struct dspexc_persist_config *config,
                                const struct dspexc_device **device)
{
    for (uint32_t i = 0; i < config->device_count; i++) {
        *device = &config->devices[i];
        const char *name = (*device)->name;
        int length = 0;
        while (name[length] != '\0' && name[length] == text[length]) {
            length++;
        }
        if (name[length] == '\0' && text[length] == ':' && length <= MAX_NAME) {
            return text + length + 1;
        }
    }
    return NULL;
}

/* Whether the extent shares a byte with the first `size` bytes of the store. */
static bool overlaps(const struct dspexc_store *store, uint32_t size, const struct dspexc_extent *b)
{
    for (const struct dspexc_extent *a = store->extents; size != 0; size -= a->size, a++) {
        if (a->device == b->device && a->offset < b->offset + b->size &&
            b->offset < a->offset + a->size) {
            return true;
        }
    }
    return false;
}

#if DSPEXC_HISTORY && DSPEXC_BLACKBOX
bool dspexc_stores_overlap(const struct dspexc_store *a, const struct dspexc_store *b)
{
    const struct dspexc_extent *extent = b->extents;
    for (uint32_t left = b->size; left != 0; left -= extent->size, extent++) {
        if (overlaps(a, a->size, extent)) {
            return true;
        }
    }
    return false;
}
#endif

static bool is_power_of_two(uint32_t value)
{
    return (value & (value - 1)) == 0;
}

enum dspexc_result dspexc_store_open(struct dspexc_store *store, const char *spec,
                                     const struct dspexc_persist_config *config,
                                     uint32_t block_size)
{
    store->size = 0;
    store->spec = spec;
    if (spec == NULL) {
        return DSPEXC_OK;
    }

    uint32_t total = 0;
    for (int i = 0; i < DSPEXC_MAX_STORAGE_PIECES; i++) {
        struct dspexc_extent *extent = &store->extents[i];
        uint64_t size = 0;
        spec = parse_device(spec, config, &extent->device);
        spec = spec ? parse_number(spec, &size) : NULL;
        spec = spec && *spec == '@' ? parse_number(spec + 1, &extent->offset) : NULL;
        if (spec == NULL || size == 0 || size > MAX_STORE_SIZE - total) {
            break;
        }
        extent->size = (uint32_t)size;

        const struct dspexc_device *device = extent->device;
        const struct dspexc_device *first = store->extents[0].device;
        uint32_t block = block_size ? block_size : device->block_size;
        store->block_size = block;
        store->erase_size = device->erase_size;
        store->erased = device->erased ? UINT32_MAX : 0;
        uint32_t unit = store->erase_unit = device->erase_size ? device->erase_size : block;
        if (device->block_size != first->block_size || device->erase_size != first->erase_size ||
            device->erased != first->erased || block < 128 || block > 0x10000 || unit < block ||
            !is_power_of_two(block) || !is_power_of_two(unit) ||
            ((extent->size | (uint32_t)extent->offset) & (unit - 1)) != 0 ||
            overlaps(store, total, extent)) {
            break;
        }

        total += extent->size;
        if (*spec == '\0') {
            store->size = total;
            return DSPEXC_OK;
        }
        if (*spec++ != ',') {
            break;
        }
    }
    return DSPEXC_INVALID;
}

enum dspexc_result dspexc_store_access(const struct dspexc_store *store, uint32_t at, void *into,
                                       const void *from, uint32_t size)
{
    if (at >= store->size) {
        return DSPEXC_INVALID;
    }

    const struct dspexc_extent *extent = store->extents;
    for (; at >= extent->size; extent++) {
        at -= extent->size;
    }
    const struct dspexc_device *device = extent->device;
    uint64_t offset = extent->offset + at;
    int failed = into   ? device->read(device->context, offset, into, size)
                 : from ? device->write(device->context, offset, from, size)
                        : device->erase(device->context, offset);
    return failed ? DSPEXC_IO : DSPEXC_OK;
}

enum dspexc_result dspexc_store_erase(const struct dspexc_store *store, uint32_t at)
{
    if (store->erase_size != 0) {
        return dspexc_store_access(store, at, NULL, NULL, 0);
    }

    dspexc_fill_words(dspexc_store_scratch, store->erased, DSPEXC_SCRATCH_SIZE / 4);
    for (uint32_t end = at + store->block_size; at != end; at += DSPEXC_SCRATCH_SIZE) {
        if (dspexc_store_write(store, at, dspexc_store_scratch, DSPEXC_SCRATCH_SIZE) != DSPEXC_OK) {
            return DSPEXC_IO;
        }
    }
    return DSPEXC_OK;
}

bool dspexc_store_holds(const struct dspexc_store *store, uint32_t at, uint32_t size,
                        enum dspexc_content content)
{
    uint32_t crc = 0;
    for (uint32_t done = 0; done < size; done += 4) {
        uint32_t left = size - done < DSPEXC_SCRATCH_SIZE ? size - done : DSPEXC_SCRATCH_SIZE;
        if (done % DSPEXC_SCRATCH_SIZE == 0 &&
            dspexc_store_read(store, at + done, dspexc_store_scratch, left) != DSPEXC_OK) {
            return false;
        }

        const uint32_t *word = &dspexc_store_scratch[done % DSPEXC_SCRATCH_SIZE / 4];
        if (content == DSPEXC_SEALED) {
            crc = dspexc_crc32(crc, word, 1);
        } else if (*word != store->erased) {
            return false;
        }
    }
    return content == DSPEXC_BLANK || crc == CRC_RESIDUE;
}

#endif

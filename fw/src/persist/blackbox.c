/*
 * Write blocks, filled in order and never reused until the host has them erased. Data goes to the
 * device at once and its header follows, so a header vouches only for what is already there.
 */
#include "parts.h"

#if DSPEXC_BLACKBOX

/* formats/blackbox_header.ksy */
#define HEADER_SIZE 43U
#define CHECKED_SIZE 35U
#define VERSION 0x01U

struct dspexc_store dspexc_blackbox_store;
static const struct dspexc_store *const store = &dspexc_blackbox_store;

static struct {
    uint32_t block;
    uint32_t offset; /* logical, of the block's first byte of data */
    uint32_t size;
    uint32_t committed;
    uint32_t commits; /* in this block */
    uint32_t crc;
    char header[HEADER_SIZE];
} writer;

static uint32_t headers_size(void)
{
    return store->erase_size != 0 ? HEADER_SIZE : 2 * HEADER_SIZE;
}

/* Most of its first digits are enough, so that a damaged header still guards its block. */
static bool resembles_header(uint32_t at)
{
    char *text = (char *)dspexc_store_scratch;
    if (dspexc_store_read(store, at, text, DSPEXC_SCRATCH_SIZE) != DSPEXC_OK) {
        return true;
    }

    uint32_t digits = 0;
    for (uint32_t i = 0; i < DSPEXC_SCRATCH_SIZE; i++) {
        digits += (text[i] >= '0' && text[i] <= '9') || (text[i] >= 'a' && text[i] <= 'f');
    }
    return digits >= DSPEXC_SCRATCH_SIZE - 4;
}

uint32_t dspexc_blackbox_used(void)
{
    /* RAM may hold anything before its first use. On flash, data without a header counts too. */
    uint32_t end = store->size;
    for (; end != 0; end -= store->block_size) {
        uint32_t at = end - store->block_size;
        if (store->erase_size != 0 ? !dspexc_store_holds(store, at, HEADER_SIZE + 5, DSPEXC_BLANK)
                                   : resembles_header(at) || resembles_header(at + HEADER_SIZE)) {
            break;
        }
    }
    return end;
}

void dspexc_blackbox_begin(void)
{
    /* A block's place is past every earlier logical offset, so no old header need be believed. */
    writer.block = writer.offset = dspexc_blackbox_used();
    writer.size = writer.committed = 0;
}

bool dspexc_blackbox_is_full(void)
{
    return writer.block >= store->size;
}

/* Steps over flash that a cut left half erased. */
static bool open_block(void)
{
    writer.commits = writer.crc = 0;
    for (; !dspexc_blackbox_is_full(); writer.block += store->block_size) {
        if (dspexc_store_holds(store, writer.block, store->block_size, DSPEXC_BLANK) ||
            (store->erase_size == 0 && dspexc_store_erase(store, writer.block) == DSPEXC_OK)) {
            return true;
        }
    }
    return false;
}

static char *put_hex(char *text, uint32_t value, int digits)
{
    for (int i = digits - 1; i >= 0; i--, value >>= 4) {
        uint32_t digit = value & 15;
        text[i] = (char)(digit + (digit < 10 ? '0' : 'a' - 10));
    }
    return text + digits;
}

/* The recorder's CRC takes only whole words. */
static uint32_t add_to_crc(uint32_t crc, const char *text, uint32_t size)
{
    crc = ~crc;
    while (size--) {
        crc ^= (uint8_t)*text++;
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320U : 0);
        }
    }
    return ~crc;
}

static inline __attribute__((always_inline)) void write_header(void)
{
    uint32_t at = writer.block + (writer.commits & 1 ? HEADER_SIZE : 0);
    char *header = writer.header;
    char *field = put_hex(header, writer.block, 8);
    field = put_hex(field, ++writer.commits, 8);
    field = put_hex(field, VERSION, 2);
    field = put_hex(field, writer.offset, 8);
    field = put_hex(field, writer.size, 8);
    *field = '\n'; /* for now, so that all but the checksum is summed in one go */
    *put_hex(field, add_to_crc(writer.crc, header, CHECKED_SIZE), 8) = '\n';
    writer.committed = writer.size;
    (void)dspexc_store_write(store, at, header, HEADER_SIZE);
}

static bool is_block_full(void)
{
    return headers_size() + writer.size + 4 > store->block_size;
}

void dspexc_blackbox_commit(bool last)
{
    bool closing = last || is_block_full();
    if (writer.size != writer.committed && (closing || store->erase_size == 0)) {
        write_header();
    }
    if (closing && writer.size != 0) {
        writer.block += store->block_size;
        writer.offset += writer.size;
        writer.size = writer.committed = 0;
    }
}

void dspexc_blackbox_put(struct dspexc_core *unused, const uint32_t *words, uint32_t count)
{
    (void)unused;
    for (; count && (writer.size != 0 || open_block()); count--, words++) {
        (void)dspexc_store_write(store, writer.block + headers_size() + writer.size, words, 4);
        writer.crc = dspexc_crc32(writer.crc, words, 1);
        writer.size += 4;
        if (is_block_full()) {
            dspexc_blackbox_commit(false);
        }
    }
}

/* From the end, so that a cut leaves the primary failure, and leaves the free room in one piece. */
enum dspexc_result dspexc_blackbox_erase_last(uint32_t used)
{
    if (used == 0 || used != dspexc_blackbox_used()) {
        return DSPEXC_CHANGED;
    }
    return dspexc_store_erase(store, (used - 1) & ~(store->erase_unit - 1));
}

#endif

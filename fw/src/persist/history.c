/*
 * A ring of slots, one for each boot. Each piece of a slot has its own CRC and is written once, so
 * a cut costs only the piece in hand and flash needs no erase until the ring comes round.
 */
#include "parts.h"

#if DSPEXC_HISTORY

#define MAGIC 0x48435844U    /* "DXCH" */
#define REPORTED 0x44545052U /* "RPTD" */
#define NOWHERE UINT32_MAX
#define CELLS 15U

/* formats/history_slot.ksy */
struct slot {
    struct start {
        uint32_t magic;
        uint32_t sequence;
        uint32_t warm;
        struct dspexc_image image;
        char name[16];
        uint32_t crc;
    } start;
    struct end {
        uint32_t uptime;
        struct dspexc_summary summary;
        uint32_t crc;
    } end;
    uint32_t reported;
    struct cell {
        uint32_t progress; /* serial << 8 | progress */
        uint32_t uptime;
        uint32_t boot_time;
        uint32_t crc;
    } cells[CELLS];
};

DSPEXC_REQUIRE(the_size_is_part_of_the_format, sizeof(struct slot) == DSPEXC_HISTORY_SLOT);

struct dspexc_store dspexc_history_store;
static const struct dspexc_store *const store = &dspexc_history_store;

static struct {
    bool allocated;
    bool ended;
    uint32_t at;
    uint32_t next_cell;
    struct cell cell;
    struct start start;
    struct end end; /* its uptime is kept current */
} boot;

static uint32_t read_word(uint32_t at)
{
    uint32_t *word = dspexc_store_scratch;
    return dspexc_store_read(store, at, word, 4) == DSPEXC_OK ? *word : 0;
}

/* 0 when the slot holds no record. */
static uint32_t sequence_at(uint32_t at)
{
    return read_word(at) == MAGIC &&
                   dspexc_store_holds(store, at, sizeof(struct start), DSPEXC_SEALED)
               ? read_word(at + offsetof(struct slot, start.sequence))
               : 0;
}

static bool holds_unreported_crash(uint32_t at)
{
    return read_word(at + offsetof(struct slot, reported)) != REPORTED &&
           read_word(at + offsetof(struct slot, end.summary.error.kind)) <= DSPEXC_KIND_HANG &&
           dspexc_store_holds(store, at + offsetof(struct slot, end), sizeof(struct end),
                              DSPEXC_SEALED);
}

/* Writes a piece of this boot's slot, with the CRC as its last word. */
static enum dspexc_result write_piece(uint32_t offset, void *piece, uint32_t size)
{
    if (!boot.allocated) {
        return DSPEXC_UNFORMATTED;
    }
    ((uint32_t *)piece)[size / 4 - 1] = dspexc_crc32(0, piece, size / 4 - 1);
    return dspexc_store_write(store, boot.at + offset, piece, size);
}

/* The magics go first: half an erase could leave a record that has lost only its end. */
static enum dspexc_result erase_unit(uint32_t at)
{
    for (uint32_t slot = 0; slot < store->erase_unit; slot += DSPEXC_HISTORY_SLOT) {
        if (read_word(at + slot) == MAGIC) {
            dspexc_store_scratch[0] = ~store->erased;
            (void)dspexc_store_write(store, at + slot, dspexc_store_scratch, 4);
        }
    }
    return dspexc_store_erase(store, at);
}

static enum dspexc_result start_record(uint32_t at, uint32_t sequence)
{
    boot.at = at;
    boot.allocated = true;
    boot.ended = false;
    boot.next_cell = 0;
    boot.start.sequence = sequence;
    enum dspexc_result result = write_piece(0, &boot.start, sizeof boot.start);
    boot.allocated = result == DSPEXC_OK;
    return result;
}

/* The ring steps over the oldest crash that nobody has heard of, however often a restart fails. */
static enum dspexc_result allocate(void)
{
    uint32_t unit_mask = store->erase_unit - 1;
    uint32_t newest = 0;
    uint32_t at = 0;
    uint32_t oldest_crash = UINT32_MAX;
    uint32_t kept_unit = NOWHERE;
    for (uint32_t slot = 0; slot < store->size; slot += DSPEXC_HISTORY_SLOT) {
        uint32_t sequence = sequence_at(slot);
        if (sequence > newest) {
            newest = sequence;
            at = slot;
        }
        if (sequence != 0 && sequence < oldest_crash && holds_unreported_crash(slot)) {
            oldest_crash = sequence;
            kept_unit = slot & ~unit_mask;
        }
    }
    if (newest == 0) {
        return DSPEXC_UNFORMATTED;
    }

    for (;;) {
        at = at + DSPEXC_HISTORY_SLOT < store->size ? at + DSPEXC_HISTORY_SLOT : 0;
        if (at == kept_unit) {
            at += unit_mask + 1 - DSPEXC_HISTORY_SLOT;
        } else if ((at & unit_mask) == 0) {
            return erase_unit(at) == DSPEXC_OK ? start_record(at, newest + 1) : DSPEXC_IO;
        } else if (dspexc_store_holds(store, at, DSPEXC_HISTORY_SLOT, DSPEXC_BLANK)) {
            return start_record(at, newest + 1);
        }
    }
}

enum dspexc_result dspexc_history_open(const struct dspexc_persist_config *config,
                                       const struct dspexc_image *image, bool warm)
{
    dspexc_fill_words(&boot, 0, sizeof boot / 4);
    boot.start.magic = MAGIC;
    boot.start.warm = warm;
    DSPEXC_COPY(&boot.start.image, image);
    const char *name = config->image_name ? config->image_name : "";
    for (uint32_t i = 0; i < sizeof boot.start.name; i++) {
        boot.start.name[i] = *name;
        name += *name != '\0';
    }

    enum dspexc_result result =
        dspexc_store_open(&dspexc_history_store, config->history, config, DSPEXC_HISTORY_SLOT);
    if (store->size == 0) {
        return result;
    }

    /* One unit for the newest record, one for the crash that is kept, and one to erase. */
    bool usable = store->size / 2 > store->erase_unit;
#if DSPEXC_BLACKBOX
    usable = usable && !dspexc_stores_overlap(store, &dspexc_blackbox_store);
#endif
    if (!usable) {
        dspexc_history_store.size = 0;
        return DSPEXC_INVALID;
    }
    return allocate();
}

uint32_t dspexc_history_sequence(void)
{
    return boot.allocated ? boot.start.sequence : 0;
}

static enum dspexc_result write_cell(void)
{
    if (boot.next_cell == CELLS) {
        if (store->erase_size != 0) {
            return DSPEXC_FULL;
        }
        boot.next_cell = 0;
    }
    boot.cell.progress += 1U << 8;
    boot.cell.uptime = boot.end.uptime;
    return write_piece(offsetof(struct slot, cells) + boot.next_cell++ * sizeof boot.cell,
                       &boot.cell, sizeof boot.cell);
}

enum dspexc_result dspexc_history_erase_all(void)
{
    if (store->size == 0) {
        return DSPEXC_NOT_FOUND;
    }

    boot.allocated = false;
    for (uint32_t at = 0; at < store->size; at += store->erase_unit) {
        if (erase_unit(at) != DSPEXC_OK) {
            return DSPEXC_IO;
        }
    }
    return start_record(0, 1) == DSPEXC_OK ? write_cell() : DSPEXC_IO;
}

enum dspexc_result dspexc_history_note_uptime(uint32_t uptime)
{
    boot.end.uptime = uptime;

    /* On flash a cell can be written only once, so the interval doubles each time, and the last
     * cell is kept for the wall time until a host has given that. */
    uint32_t since = uptime - boot.cell.uptime;
    bool due = since >= DSPEXC_HISTORY_ALIVE_S && !boot.ended &&
               (store->erase_size == 0 ||
                (since >= boot.cell.uptime && boot.next_cell < CELLS - !boot.cell.boot_time));
    return due ? write_cell() : DSPEXC_OK;
}

enum dspexc_result dspexc_history_note_progress(uint8_t progress)
{
    boot.cell.progress = (boot.cell.progress & ~0xFFU) | progress;
    return write_cell();
}

enum dspexc_result dspexc_history_note_time(uint32_t now)
{
    /* Later hosts would only use up cells. */
    if (boot.cell.boot_time != 0) {
        return DSPEXC_OK;
    }
    if (now <= boot.end.uptime) {
        return DSPEXC_INVALID;
    }
    boot.cell.boot_time = now - boot.end.uptime;
    return write_cell();
}

enum dspexc_result dspexc_history_end(uint32_t kind, const struct dspexc_summary *summary)
{
    if (boot.ended) {
        return DSPEXC_FULL;
    }
    boot.ended = true;
    if (summary) {
        DSPEXC_COPY(&boot.end.summary, summary);
    }
    boot.end.summary.error.kind = kind;
    return write_piece(offsetof(struct slot, end), &boot.end, sizeof boot.end);
}

enum dspexc_result dspexc_history_mark_reported(uint32_t sequence)
{
    /* The mark would hide the crash that this boot may yet have. */
    if (sequence == 0 || (sequence == dspexc_history_sequence() && !boot.ended)) {
        return DSPEXC_INVALID;
    }

    static const uint32_t mark = REPORTED;
    for (uint32_t at = 0; at < store->size; at += DSPEXC_HISTORY_SLOT) {
        if (sequence_at(at) == sequence) {
            return dspexc_store_write(store, at + offsetof(struct slot, reported), &mark, 4);
        }
    }
    return DSPEXC_NOT_FOUND;
}

#endif

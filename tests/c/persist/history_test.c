#include "harness.h"

#include <stdio.h>
#include <string.h>

/* Word offsets in a slot, as formats/history_slot.ksy gives them. */
enum {
    START_WORDS = 14,
    END = 14,
    END_WORDS = 53,
    REPORTED = 67,
    CELLS = 68,
    SLOT_WORDS = 128
};
enum step {
    NOTHING,
    STARTED,
    PROGRESSED,
    ENDED
};

#define PROGRESS 3
#define CRASHING_BOOT 2

static const struct kind kinds[] = {{"NVRAM", 128, 0, 0x00}, {"NOR", 128, 1024, 0xFF}};
static const struct dspexc_image image = {0x01020003, {1, 2, 3, 4, 5}};

static enum step done;

static bool is_sealed(const uint32_t *words, size_t count)
{
    return reference_crc(0, words, 4 * (count - 1)) == words[count - 1];
}

static const uint32_t *find_slot(uint32_t sequence)
{
    const uint32_t *found = NULL;
    for (uint32_t at = 0; at < dspexc_history_store.size; at += DSPEXC_HISTORY_SLOT) {
        const uint32_t *slot = (const uint32_t *)(memory.bytes[0] + at);
        if (memcmp(slot, "DXCH", 4) == 0 && slot[1] == sequence && is_sealed(slot, START_WORDS)) {
            CHECK(found == NULL);
            found = slot;
        }
    }
    return found;
}

static const uint32_t *latest_cell(const uint32_t *slot)
{
    const uint32_t *latest = NULL;
    for (const uint32_t *cell = slot + CELLS; cell < slot + SLOT_WORDS; cell += 4) {
        latest = is_sealed(cell, 4) && (!latest || cell[0] > latest[0]) ? cell : latest;
    }
    return latest;
}

static struct dspexc_summary crash_of(uint32_t sequence)
{
    struct dspexc_summary summary;
    memset(&summary, (int)sequence, sizeof summary);
    summary.error.kind = DSPEXC_KIND_PANIC;
    return summary;
}

/* How far a boot can be read. Whatever passes its check must be what that boot wrote. */
static enum step read_boot(uint32_t sequence)
{
    const uint32_t *slot = find_slot(sequence);
    if (slot == NULL) {
        return NOTHING;
    }
    CHECK(memcmp(slot + 3, &image, sizeof image) == 0 && strcmp((char *)(slot + 9), "test") == 0);

    const uint32_t *cell = latest_cell(slot);
    CHECK(cell == NULL || sequence == 1 || (cell[0] & 0xFF) == PROGRESS);
    if (is_sealed(slot + END, END_WORDS)) {
        struct dspexc_summary crash = crash_of(sequence);
        CHECK(memcmp(slot + END + 1, &crash, sizeof crash) == 0);
        return ENDED;
    }
    return cell ? PROGRESSED : STARTED;
}

static enum dspexc_result open_history(void)
{
    return dspexc_history_open(&config, &image, false);
}

static void boot_and_crash(void)
{
    done = NOTHING;
    CHECK(open_history() == DSPEXC_OK);
    done = STARTED;
    CHECK(dspexc_history_note_progress(PROGRESS) == DSPEXC_OK);
    done = PROGRESSED;
    struct dspexc_summary crash = crash_of(dspexc_history_sequence());
    CHECK(dspexc_history_end(crash.error.kind, &crash) == DSPEXC_OK);
    done = ENDED;
}

static void format(void)
{
    CHECK(dspexc_history_erase_all() == DSPEXC_OK);
}

static enum dspexc_result set_up(const struct kind *kind, uint32_t size)
{
    static char spec[32];
    reset_devices(kind);
    fill_randomly(&memory, sizeof memory);
    (void)snprintf(spec, sizeof spec, "a:%u@0", size);
    (void)snprintf(situation, sizeof situation, "%s, %s", kind->name, spec);
    config.history = spec;
    return open_history();
}

static void cut_a_boot(uint32_t sequence)
{
    const struct memory before = memory;
    for (long cut = 0; memory = before, run_until_cut(boot_and_crash, cut); cut++) {
        enum step readable = read_boot(sequence);
        CHECK(readable >= done && readable <= done + 1);
        CHECK(read_boot(sequence - 1) == (sequence == 2 ? PROGRESSED : ENDED));
        CHECK(sequence == CRASHING_BOOT || read_boot(CRASHING_BOOT) == ENDED);

        /* A record that is on its way out must not look like a boot that never crashed. */
        for (uint32_t old = CRASHING_BOOT; old < sequence; old++) {
            enum step left = read_boot(old);
            CHECK(left == NOTHING || left == ENDED);
        }

        boot_and_crash();
        uint32_t next = sequence + (readable != NOTHING);
        CHECK(dspexc_history_sequence() == next && read_boot(next) == ENDED);
    }
}

static void cut_the_format(void)
{
    const struct memory before = memory;
    for (long cut = 0; memory = before, run_until_cut(format, cut); cut += 7) {
        enum step left = read_boot(CRASHING_BOOT);
        CHECK(left == NOTHING || left == ENDED);
        enum dspexc_result result = open_history();
        CHECK(result == DSPEXC_OK || result == DSPEXC_UNFORMATTED);
    }
    CHECK(read_boot(1) == PROGRESSED && read_boot(CRASHING_BOOT) == NOTHING);
}

static void sweep(const struct kind *kind)
{
    uint32_t unit = kind->erase_size ? kind->erase_size : DSPEXC_HISTORY_SLOT;
    for (uint32_t size = 0; size <= 4 * unit; size++) {
        bool fits = size >= 3 * unit && size % unit == 0;
        CHECK(set_up(kind, size) == (fits ? DSPEXC_UNFORMATTED : DSPEXC_INVALID));
        CHECK(dspexc_history_note_progress(1) == DSPEXC_UNFORMATTED);
        if (fits) {
            format();
            for (uint32_t boot = 2; boot < size / DSPEXC_HISTORY_SLOT + 3; boot++) {
                cut_a_boot(boot);
            }
            cut_the_format();
        }
    }
}

static void mark_the_crash(void)
{
    CHECK(dspexc_history_mark_reported(CRASHING_BOOT) == DSPEXC_OK);
}

static void the_first_crash_goes_only_once_it_is_reported(const struct kind *kind)
{
    CHECK(set_up(kind, 4096) == DSPEXC_UNFORMATTED);
    format();
    CHECK(dspexc_history_mark_reported(1) == DSPEXC_INVALID);
    CHECK(dspexc_history_mark_reported(9) == DSPEXC_NOT_FOUND);
    for (int boot = 0; boot < 50; boot++) {
        boot_and_crash();
    }
    for (long cut = 0; run_until_cut(mark_the_crash, cut); cut++) {
        CHECK(read_boot(CRASHING_BOOT) == ENDED);
    }
    CHECK(memcmp(find_slot(CRASHING_BOOT) + REPORTED, "RPTD", 4) == 0);
    for (int boot = 0; boot < 8; boot++) {
        boot_and_crash();
    }
    CHECK(read_boot(CRASHING_BOOT) == NOTHING);
}

static uint32_t alive_after(const struct kind *kind, uint32_t seconds)
{
    CHECK(set_up(kind, 4096) == DSPEXC_UNFORMATTED);
    format();
    for (uint32_t uptime = 0; uptime <= seconds; uptime += 10) {
        CHECK(dspexc_history_note_uptime(uptime) == DSPEXC_OK);
    }
    uint32_t alive = latest_cell(find_slot(1))[1];

    CHECK(dspexc_history_note_time(1) == DSPEXC_INVALID);
    CHECK(dspexc_history_note_time(1800000000) == DSPEXC_OK);
    CHECK(latest_cell(find_slot(1))[2] == 1800000000 - seconds);
    return alive;
}

void test_history(void)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        sweep(&kinds[i]);
        the_first_crash_goes_only_once_it_is_reported(&kinds[i]);
    }
    CHECK(alive_after(&kinds[0], 86430) == 86400);
    CHECK(alive_after(&kinds[1], 86430) == 60 << 10);
    CHECK(alive_after(&kinds[1], 3000000) == 60 << 12);
}

/* The recorder with DSPEXC_HOST_PATIENCE_MS, where a host may be missing, late or gone. */
#include "simulation.h"

#if DSPEXC_HOST_PATIENCE_MS

#define CORE 2U
#define FILE_ID 7U
#define DEPTH 6000U
#define SP (STACK_BASE - DEPTH)
#define SEVERAL_LAPS (DSPEXC_FIFO_SIZE / 8U)
#define LONG_WAIT 400
#define FIFO (dspexc_window.fifos[CORE])

static uint32_t written;

static void start(uint32_t position)
{
    boot(CORE, position);
    dspexc_cores[CORE].state.host.read_ptr = position;
    written = 0;
}

static void log_entries(uint32_t count)
{
    for (; count; count--, written++) {
        dspexc_log_write_(FILE_ID, 4 + written % 7 % 4, written, ~written, ~written, ~written);
    }
}

/* Every entry written is either there, whole and in order, or counted just where it is missing.
 * Returns the bytes of those after the last marker. */
static uint32_t check_log(void)
{
    uint32_t bytes = 0;
    uint32_t serial = 0;
    uint32_t dropped = 0;

    host_read(UINT32_MAX);
    const uint32_t *entry = simulation.received;
    const uint32_t *end = entry + simulation.received_count;
    for (uint32_t raw_words = 0; entry < end; entry += 5 + (entry[0] & 3) + raw_words) {
        raw_words = 0;
        if (entry[0] == (CORE << 29 | 0x1FFF0005)) {
            raw_words = entry[5];
        } else if (entry[0] == (CORE << 29 | 0x1FFE0004)) {
            CHECK(entry[4] != 0);
            serial += entry[4];
            dropped += entry[4];
            bytes = 0;
        } else {
            CHECK(entry[0] == (CORE << 29 | FILE_ID << 16 | (4 + serial % 7 % 4)));
            CHECK(entry[1] == COMPONENT && entry[4] == serial);
            for (uint32_t i = 1; i <= (entry[0] & 3); i++) {
                CHECK(entry[4 + i] == ~serial);
            }
            serial++;
            bytes += 4 * (5 + (entry[0] & 3));
        }
    }
    CHECK(entry == end && serial == written && dropped == dspexc_window.controls[CORE].dropped);
    return bytes;
}

static void crash_unattended(uint32_t sp)
{
    simulation.max_waits = simulation.waits + LONG_WAIT;
    crash(DSPEXC_KIND_EXCEPTION, sp);
    CHECK(dspexc_window.records[CORE].rec_state == DSPEXC_STATE_DATA_DUMP);
    CHECK(simulation.hand_overs == DSPEXC_HAVE_HAND_OVER);
}

static void check_preview(uint32_t sp)
{
    struct dump dump = parse_dump();
    CHECK(dump.is_preview && dump.passes == 1 && dump.stack_start == sp - 16);
    CHECK(dump.stack_bytes + 512 >= DSPEXC_FIFO_SIZE / 2);
}

static void the_newest_entries_stay_at_every_position(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        start(position);
        log_entries(SEVERAL_LAPS + position % 29);
        CHECK(check_log() + 320 >= DSPEXC_FIFO_BYTES);
    }
}

static void a_host_may_come_and_go(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        start(position);
        for (uint32_t visit = 0; visit < 4; visit++) {
            log_entries((position + 31 * visit) % SEVERAL_LAPS);
            host_read(UINT32_MAX);
        }
        log_entries(2 * SEVERAL_LAPS + DSPEXC_HOST_PATIENCE_MS);
        CHECK(check_log() + 320 >= DSPEXC_FIFO_BYTES);
    }
}

static void a_host_that_is_only_slow_keeps_its_pointer(void)
{
    start(0);
    log_entries(1);
    host_read(UINT32_MAX);
    uint32_t read_ptr = FIFO.read_ptr;
    while (dspexc_window.controls[CORE].dropped == 0) {
        simulation.clock = 0;
        log_entries(1);
    }
    CHECK(FIFO.read_ptr == read_ptr);
}

static void a_crash_leaves_the_newest_entries_and_a_preview(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        uint32_t sp = SP + position % 256;
        start(position);
        log_entries(position % 3 ? SEVERAL_LAPS + position % 29 : position % 5);
        crash_unattended(sp);
        uint32_t bytes = check_log();
        CHECK(written < SEVERAL_LAPS || bytes + 56 >= DSPEXC_FIFO_BYTES / 4);
        check_preview(sp);
    }
}

static void the_units_of_a_snapshot_are_discarded_whole(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        start(position);
        log_entries(position % 3);
        crash(DSPEXC_KIND_SNAPSHOT, SP);
        log_entries(position % SEVERAL_LAPS + 1);
        CHECK(check_log() != 0);

        crash(DSPEXC_KIND_SNAPSHOT, SP);
        simulation.clock += DSPEXC_HOST_PATIENCE_MS;
        log_entries(2 * SEVERAL_LAPS + DSPEXC_HOST_PATIENCE_MS);
        uint32_t units = 0;
        for (uint32_t i = 0; i < DSPEXC_WORDS_OF(FIFO.data); i++) {
            units += FIFO.data[i] == DSPEXC_TAG_CHECK;
        }
        CHECK(units == 0 && check_log() + 320 >= DSPEXC_FIFO_BYTES);
    }
}

static uint32_t comes_at;

static void come_late(void)
{
    simulation.words_per_wait = simulation.waits >= comes_at ? UINT32_MAX : 0;
}

static void a_host_that_comes_at_any_moment_gets_a_whole_pass(void)
{
    for (comes_at = 0; comes_at < 200; comes_at++) {
        start(comes_at * 4 % DSPEXC_FIFO_BYTES);
        if (comes_at % 2) {
            /* A host has just left, so the core first waits out its patience. */
            log_entries(1);
            host_read(UINT32_MAX);
        }
        log_entries(comes_at % 2 ? 9 : SEVERAL_LAPS);
        simulation.on_wait = come_late;
        crash(DSPEXC_KIND_EXCEPTION, SP);
        struct dump dump = parse_dump();
        CHECK(dump.ended && !dump.is_preview && dump.stack_bytes == DEPTH + 16);
        CHECK(dump.log_entries == written && dump.passes <= 2);
    }
}

static void wild_pointers_do_not_stop_the_preview(void)
{
    const uint32_t wild[] = {2, DSPEXC_FIFO_BYTES, 0x7FFFFFFC, UINT32_MAX - 3, UINT32_MAX};
    for (uint32_t i = 0; i < 3 * sizeof(wild) / sizeof(wild[0]); i++) {
        start(40);
        log_entries(5);
        FIFO.read_ptr = i % 3 != 0 ? wild[i / 3] : FIFO.read_ptr;
        FIFO.write_ptr = i % 3 != 1 ? wild[i / 3] : FIFO.write_ptr;
        crash_unattended(SP);
        check_preview(SP);
    }
}

static void the_log_goes_on_after_a_wild_write(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        start(0);
        log_entries(SEVERAL_LAPS);
        if (position % 8) {
            FIFO.data[position / 4] = position * 2654435761U;
        } else {
            FIFO.read_ptr = position % 16 ? position : ~position;
        }
        log_entries(2 * SEVERAL_LAPS + DSPEXC_HOST_PATIENCE_MS);

        host_read(UINT32_MAX);
        const uint32_t *entry = simulation.received + 5;
        CHECK(simulation.received[0] == (CORE << 29 | 0x1FFE0004));
        for (uint32_t serial = entry[4]; serial != written; entry += 5 + (entry[0] & 3)) {
            CHECK(entry[4] == serial++);
        }
    }
}

#if DSPEXC_HAVE_HAND_OVER
static void log_much_and_fault(void)
{
    for (uint32_t i = 0; i < 2 * SEVERAL_LAPS + DSPEXC_HOST_PATIENCE_MS; i++) {
        dspexc_log_write_(FILE_ID, 4, 0, 0, 0, 0);
    }
    fault();
}

static uint32_t preview_start, preview_end;

static void note_preview(void)
{
    preview_start = FIFO.read_ptr;
    preview_end = FIFO.write_ptr;
    log_much_and_fault();
}

static void a_hand_over_that_logs_and_faults_spares_the_preview(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        start(position);
        log_entries(position % 8 ? SEVERAL_LAPS : position % 5 + 1);
        simulation.on_hand_over = note_preview;
        crash_unattended(SP);
        CHECK(FIFO.read_ptr == preview_start);
        FIFO.write_ptr = preview_end;
        check_preview(SP);
    }
}
#endif

void test_unattended(void)
{
    the_newest_entries_stay_at_every_position();
    a_host_may_come_and_go();
    a_host_that_is_only_slow_keeps_its_pointer();
    a_crash_leaves_the_newest_entries_and_a_preview();
    the_units_of_a_snapshot_are_discarded_whole();
    a_host_that_comes_at_any_moment_gets_a_whole_pass();
    wild_pointers_do_not_stop_the_preview();
    the_log_goes_on_after_a_wild_write();
#if DSPEXC_HAVE_HAND_OVER
    a_hand_over_that_logs_and_faults_spares_the_preview();
#endif
}

#endif

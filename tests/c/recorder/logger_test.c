#include "simulation.h"

#define FILE_ID 7U

static void log_entry(uint32_t serial)
{
    dspexc_log_write_(FILE_ID, (serial % 9000 + 1) << 2 | serial % 4, serial, ~serial, serial + 2,
                      serial + 3);
    CHECK(simulated_ps == 0);
}

/* Every entry written is either there, whole and in order, or counted just where it is missing. */
static void check_received(uint32_t written)
{
    uint32_t serial = 0;
    uint32_t dropped = 0;
    const uint32_t *entry = simulation.received;

    for (; entry < simulation.received + simulation.received_count; entry += 5 + (entry[0] & 3)) {
        if (entry[0] == (2U << 29 | 0x1FFE0004)) {
            serial += entry[4];
            dropped += entry[4];
            continue;
        }
        const uint32_t arguments[] = {serial, ~serial, serial + 2, serial + 3};
        CHECK(entry[0] == (2U << 29 | FILE_ID << 16 | (serial % 9000 + 1) << 2 | serial % 4));
        CHECK(entry[1] == COMPONENT && entry[2] == serial + 1 && entry[3] == 0);
        for (uint32_t i = 0; i <= serial % 4; i++) {
            CHECK(entry[4 + i] == arguments[i]);
        }
        serial++;
    }
    CHECK(entry == simulation.received + simulation.received_count);
    CHECK(serial == written && dropped == dspexc_window.controls[2].dropped);
}

static void entries_arrive_or_are_counted_at_every_position_and_speed(void)
{
    const uint32_t count = DSPEXC_FIFO_SIZE / 16;
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        for (uint32_t speed = 0; speed <= 8; speed += 2) {
            boot(2, position);
            for (uint32_t serial = 0; serial < count; serial++) {
                log_entry(serial);
                host_read(speed);
            }
            host_read(UINT32_MAX);
            log_entry(count);
            host_read(UINT32_MAX);
            check_received(count + 1);
            CHECK(speed != 0 || dspexc_window.controls[2].dropped > 0);
            CHECK(speed != 8 || dspexc_window.controls[2].dropped == 0);
        }
    }
}

static void wild_pointers_drop_entries_and_write_nothing(void)
{
    const uint32_t wild[] = {2, DSPEXC_FIFO_BYTES, 0x7FFFFFFC, UINT32_MAX - 3, UINT32_MAX};
    for (uint32_t i = 0; i < sizeof(wild) / sizeof(wild[0]); i++) {
        boot(2, 0);
        dspexc_window.fifos[2].read_ptr = wild[i];
        log_entry(0);
        CHECK(dspexc_window.fifos[2].write_ptr == 0);
        dspexc_window.fifos[2].read_ptr = 0;
        dspexc_window.fifos[2].write_ptr = wild[i];
        log_entry(1);
        CHECK(dspexc_window.fifos[2].data[0] == 0 && dspexc_window.controls[2].dropped == 2);
    }
}

static void log_third_entry(void)
{
    log_entry(2);
}

static void a_crash_inside_the_logger_leaves_no_broken_entry(void)
{
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        boot(2, position);
        log_entry(0);
        log_entry(1);
        simulation.on_clock = fault;
        CHECK(faults(log_third_entry));
        simulation.on_clock = NULL;
        simulation.words_per_wait = 100;
        crash(DSPEXC_KIND_EXCEPTION, STACK_BASE - 64);
        struct dump dump = parse_dump();
        CHECK(dump.log_entries == 2 && dump.ended);
    }
}

void test_logger(void)
{
    entries_arrive_or_are_counted_at_every_position_and_speed();
    wild_pointers_drop_entries_and_write_nothing();
    a_crash_inside_the_logger_leaves_no_broken_entry();
}

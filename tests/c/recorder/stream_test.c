#include "fifo_sink.h"
#include "simulation.h"

#include <sys/mman.h>

#define DEPTH 6000U
#define SP (STACK_BASE - DEPTH)

static volatile struct dspexc_record *record(void)
{
    return &dspexc_window.records[simulated_core];
}

static struct dump crash_with_host(uint32_t sp)
{
    simulation.words_per_wait = 64;
    crash(DSPEXC_KIND_EXCEPTION, sp);
    struct dump dump = parse_dump();
    CHECK(dump.ended && record()->rec_state == DSPEXC_STATE_COMPLETE);
    return dump;
}

static void the_stack_arrives_at_every_position_and_speed(void)
{
    const uint32_t speeds[] = {1, 7, 130, UINT32_MAX};
    for (uint32_t position = 0; position < DSPEXC_FIFO_BYTES; position += 4) {
        for (uint32_t i = 0; i < sizeof(speeds) / sizeof(speeds[0]); i++) {
            uint32_t depth = DEPTH / 2 + position % 1024 * 4;
            boot(position / 4 % DSPEXC_CORES, position);
            for (uint32_t entry = 0; entry < position % 13; entry++) {
                dspexc_log_write_(1, 4 + entry % 4, 0, 0, 0, 0);
            }
            simulation.words_per_wait = speeds[i];
            crash(DSPEXC_KIND_EXCEPTION, STACK_BASE - depth);

            struct dump dump = parse_dump();
            CHECK(dump.ended && dump.passes == 1 && dump.log_entries == position % 13);
            CHECK(dump.stack_start == STACK_BASE - depth - 16 && dump.stack_bytes == depth + 16);
            CHECK(UNITS(dump, RECORD) == 1 && UNITS(dump, FAULT) == 0 && simulation.signals == 1);
            CHECK(record()->rec_state == DSPEXC_STATE_COMPLETE && record()->exec_ctx == COMPONENT);
        }
    }
}

static void a_master_streams_while_the_uplink_is_busy_and_notifies_once(void)
{
    boot(DSPEXC_MASTER_CORE, 0);
    CHECK(dspexc_ipc_poll());
    dspexc_window.records[3].rec_state = DSPEXC_STATE_DATA_DUMP;
    simulation.uplink_is_busy = true;
    crash_with_host(SP);
    CHECK(simulation.notifications == 0);

    simulation.uplink_is_busy = false;
    CHECK(!dspexc_ipc_poll() && !dspexc_ipc_poll());
    CHECK(simulation.notifications == 1 && simulation.notified_core == 3);
}

static void without_a_host_the_record_is_whole_but_not_complete(void)
{
    boot(1, 0);
    simulation.max_waits = 5000;
    crash(DSPEXC_KIND_EXCEPTION, SP);
    CHECK(record()->rec_state == DSPEXC_STATE_DATA_DUMP && !parse_dump().ended);
    for (uintptr_t word = 0; word < 4; word++) {
        CHECK(record()->mem_epc[word] == *(const uint32_t *)(CODE + 4 * word));
    }
}

static uint32_t replay_at;

static void request_replay(void)
{
    if (simulation.waits == replay_at) {
        dspexc_window.controls[simulated_core].request = 1 << 8 | DSPEXC_COMMAND_REPLAY;
    }
}

static void a_replay_at_any_moment_gives_a_whole_pass(void)
{
    boot(1, 0);
    crash_with_host(SP);
    const uint32_t waits = simulation.waits;
    for (replay_at = 0; replay_at < waits; replay_at++) {
        boot(1, 0);
        simulation.on_wait = request_replay;
        struct dump dump = crash_with_host(SP);
        CHECK(dump.passes == 2 && dump.stack_bytes == DEPTH + 16);
    }
}

static void a_snapshot_spares_the_record_and_does_not_wait_for_ever(void)
{
    for (uint32_t speed = 0; speed <= 64; speed += 64) {
        boot(1, 0);
        simulation.words_per_wait = speed;
        crash(DSPEXC_KIND_SNAPSHOT, SP);
        CHECK(parse_dump().ended == (speed != 0));
        CHECK(record()->rec_state == DSPEXC_STATE_UNAVAILABLE && simulation.signals == 0);
        CHECK(speed != 0 || simulation.waits <= DSPEXC_SNAPSHOT_PATIENCE_MS + 1);
    }
}

static void a_hole_in_the_stack_costs_only_itself(void)
{
    void *hole = (void *)(uintptr_t)(STACK_BASE - 8192);
    boot(1, 0);
    CHECK(mprotect(hole, 4096, PROT_NONE) == 0);
    struct dump dump = crash_with_host(STACK_BASE - 12000);
    CHECK(mprotect(hole, 4096, PROT_READ | PROT_WRITE) == 0);
    CHECK(dump.stack_bytes == 12000 + 16 - 4096 && UNITS(dump, FAULT) == 1);
}

static void a_wild_sp_still_gives_the_real_stack(void)
{
    const uint32_t wild[] = {0, 3, UNMAPPED, UINT32_MAX - 8};
    for (uint32_t i = 0; i < sizeof(wild) / sizeof(wild[0]); i++) {
        boot(1, 0);
        struct dump dump = crash_with_host(wild[i]);
        CHECK(dump.stack_bytes == 0 && UNITS(dump, FAULT) == 0);
        CHECK(UNITS(dump, MEMORY) * dspexc_fifo_sink.chunk_bytes >= RAM_SIZE / 2);
    }
}

static void faults_in_the_port_cost_only_their_own_part(void)
{
    boot(1, 0);
    CHECK(dspexc_region_register("unmapped", (const void *)(uintptr_t)UNMAPPED, 100000));
    CHECK(dspexc_region_register("code", (const void *)(uintptr_t)CODE, 30));
    CHECK(!dspexc_region_register("one too many", NULL, 4));
    simulation.on_clock = simulation.on_thread_list = fault;
    struct dump dump = crash_with_host(SP);
    CHECK(dump.stack_bytes == DEPTH + 16 && UNITS(dump, FAULT) == 4);
    CHECK(UNITS(dump, LOCK) == 1 && UNITS(dump, REGION) == 2 && UNITS(dump, MEMORY) == 1);
    CHECK(dspexc_window.extensions[1].pc == CODE + 5);
}

static void an_overwritten_write_pointer_does_not_stop_the_dump(void)
{
    boot(1, 40);
    dspexc_window.fifos[1].write_ptr = 0xDEADBEEF;
    CHECK(crash_with_host(SP).stack_bytes == DEPTH + 16);
}

void test_stream(void)
{
    /* First and last: a boot does not undo the notification, or the regions. */
    a_master_streams_while_the_uplink_is_busy_and_notifies_once();
    the_stack_arrives_at_every_position_and_speed();
    without_a_host_the_record_is_whole_but_not_complete();
    a_replay_at_any_moment_gives_a_whole_pass();
    a_snapshot_spares_the_record_and_does_not_wait_for_ever();
    a_hole_in_the_stack_costs_only_itself();
    a_wild_sp_still_gives_the_real_stack();
    an_overwritten_write_pointer_does_not_stop_the_dump();
    faults_in_the_port_cost_only_their_own_part();
}

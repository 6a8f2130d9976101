#include "simulation.h"

#include <string.h>

#define HEAP (RAM + 0x4000U)
#define HEAP_SIZE 0x8000U
#define DEVICE (HEAP + HEAP_SIZE) /* readable, but the port does not call it RAM */
#define FRAME_SIZE 48U
#define SP (STACK_BASE - 512)
#define WINDOW 60U /* where crash() has a0 among the physical registers */
#define WORD(address) (*(uint32_t *)(uintptr_t)(address))

/* An object that lies within one block, far from the others. */
#define BLOCK_OF(number) (HEAP + 0x200U * (number))
#define OBJECT(number) (BLOCK_OF(number) + 32)

static bool is_heap(uintptr_t address, uint32_t size)
{
    return address >= HEAP && address + size <= HEAP + HEAP_SIZE;
}

static bool is_anything(uintptr_t address, uint32_t size)
{
    (void)address;
    (void)size;
    return true;
}

static bool faults_when_asked(uintptr_t address, uint32_t size)
{
    fault();
    return is_anything(address, size);
}

static void set_register(int32_t number, uint32_t value)
{
    dspexc_window.records[simulated_core].ar[(WINDOW + (uint32_t)number) % 64] = value;
}

/* With an empty heap, in a function that was called with call8 and whose caller is spilled. */
static void start(void)
{
    boot(1, 0);
    memset((void *)(uintptr_t)HEAP, 0, HEAP_SIZE);
    memset((void *)(uintptr_t)(SP - 16), 0, STACK_BASE - SP + 16);
    for (int32_t number = 0; number < 64; number++) {
        set_register(number, 0);
    }
    set_register(0, 0x80000100);
    WORD(SP - 12) = SP + FRAME_SIZE;
    simulation.is_ram = is_heap;
    simulation.words_per_wait = 64;
}

static struct dump finish(uint32_t kind, uint32_t sp)
{
    crash(kind, sp);
    struct dump dump = parse_dump();
    CHECK(dump.ended && UNITS(dump, FAULT) == 0);
    return dump;
}

#define EXPECT_BLOCKS(sp, ...)                                                                     \
    do {                                                                                           \
        const uint32_t expected[] = {__VA_ARGS__};                                                 \
        struct dump dump = finish(DSPEXC_KIND_EXCEPTION, sp);                                      \
        CHECK(dump.blocks == sizeof(expected) / 4);                                                \
        CHECK(memcmp(dump.block_addresses, expected, sizeof(expected)) == 0);                      \
    } while (0)

static void the_nearest_pointers_come_first_and_a_cycle_ends(void)
{
    start();
    set_register(15, OBJECT(9));
    WORD(SP + FRAME_SIZE - 4) = OBJECT(7);
    WORD(SP + FRAME_SIZE) = OBJECT(20); /* the caller's */
    set_register(-6, OBJECT(5));
    WORD(OBJECT(9) + 8) = OBJECT(3) + 1;
    WORD(OBJECT(3)) = OBJECT(1);
    WORD(OBJECT(1)) = OBJECT(9);
    EXPECT_BLOCKS(SP, BLOCK_OF(9), BLOCK_OF(7), BLOCK_OF(5), BLOCK_OF(3), BLOCK_OF(1));
}

static void an_object_gets_its_reach_and_its_header_but_nothing_past_the_ram(void)
{
    start();
    set_register(2, BLOCK_OF(1) + BLOCK - DSPEXC_POINTED_REACH + 1);
    set_register(3, BLOCK_OF(3) + 12);
    set_register(4, HEAP);
    set_register(5, DEVICE - 4);
    set_register(6, DEVICE);
    WORD(HEAP) = DEVICE + BLOCK;
    EXPECT_BLOCKS(SP, BLOCK_OF(1), BLOCK_OF(1) + BLOCK, BLOCK_OF(3), BLOCK_OF(3) - BLOCK, HEAP,
                  DEVICE - BLOCK);
}

static void link_objects(void)
{
    start();
    set_register(2, OBJECT(0));
    for (uint32_t number = 0; number < 40; number++) {
        WORD(OBJECT(number)) = OBJECT(number + 1);
    }
}

static void replay_at_the_end(void)
{
    if (dspexc_window.records[simulated_core].rec_state == DSPEXC_STATE_COMPLETE) {
        dspexc_window.controls[simulated_core].request = 1 << 8 | DSPEXC_COMMAND_REPLAY;
    }
}

static void a_long_list_stops_at_the_limit_and_a_replay_has_it_again(void)
{
    link_objects();
    simulation.on_wait = replay_at_the_end;
    struct dump dump = finish(DSPEXC_KIND_EXCEPTION, SP);
    CHECK(dump.passes == 2 && dump.blocks * BLOCK == DSPEXC_POINTED_BYTES);
    CHECK(dump.block_addresses[dump.blocks - 1] == BLOCK_OF(dump.blocks - 1));
}

static void a_snapshot_has_none(void)
{
    link_objects();
    CHECK(finish(DSPEXC_KIND_SNAPSHOT, SP).blocks == 0);
}

static void faults_cost_only_their_own_pointers(void)
{
    start();
    simulation.is_ram = is_anything;
    memset((void *)(uintptr_t)(SP - 16), 0, 16);
    for (int32_t number = -48; number < 16; number++) {
        set_register(number, number < 0 ? OBJECT(2) : UNMAPPED);
    }
    crash(DSPEXC_KIND_EXCEPTION, SP);
    struct dump dump = parse_dump();
    CHECK(dump.ended && UNITS(dump, FAULT) == 0);
    CHECK(dump.blocks == 1 && dump.block_addresses[0] == BLOCK_OF(2));

    link_objects();
    simulation.is_ram = faults_when_asked;
    CHECK(finish(DSPEXC_KIND_EXCEPTION, SP).blocks == 0);
}

static void the_frame_of_a_wild_sp_is_not_followed(void)
{
    start();
    set_register(2, OBJECT(1));
    WORD(DEVICE + 0x100 - 12) = DEVICE + 0x140;
    WORD(DEVICE + 0x100) = OBJECT(2);
    EXPECT_BLOCKS(DEVICE + 0x100, BLOCK_OF(1));
}

void test_pointed(void)
{
    /* The other tests count on what main() has filled the memory with. */
    static uint8_t before[RAM_SIZE];
    memcpy(before, (const void *)(uintptr_t)RAM, RAM_SIZE);

    the_nearest_pointers_come_first_and_a_cycle_ends();
    an_object_gets_its_reach_and_its_header_but_nothing_past_the_ram();
    a_long_list_stops_at_the_limit_and_a_replay_has_it_again();
    a_snapshot_has_none();
    faults_cost_only_their_own_pointers();
    the_frame_of_a_wild_sp_is_not_followed();

    memcpy((void *)(uintptr_t)RAM, before, RAM_SIZE);
}

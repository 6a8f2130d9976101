/* The Zephyr module's portable files, on frames laid out by hand in memory below 4 GiB. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "assertion.h"
#include "dspexc/port.h"
#include "frames.h"
#include "mutex.h"

#define CHECK(condition) ((condition) ? (void)checks++ : fail(__LINE__, #condition))
#define MEMORY 0x10000000U
#define MEMORY_BYTES 0x4000U
#define PC 0x20001230U
#define PS 0x00060020U

/* That of dc233c. */
static const struct dspexc_zephyr_layout layout = {
    .size = 76, .ps = 32, .pc = 36, .a0 = 40, .scratch = 44, .a2 = 48, .a3 = 52};

static unsigned checks;

/* The frames that a walk visits, as their a1 and a3. The last may repeat for ever. */
static uint32_t chain[8][2];
static uint32_t chain_length;
static bool chain_loops;

static void fail(int line, const char *condition)
{
    printf("line %d: %s\n", line, condition);
    exit(1);
}

bool dspexc_port_readable(uintptr_t address, uint32_t size)
{
    return address >= MEMORY && address + size <= MEMORY + MEMORY_BYTES;
}

void dspexc_walk_start(struct dspexc_walk *walk)
{
    walk->window_ = 0;
}

bool dspexc_walk_next(struct dspexc_walk *walk)
{
    if (walk->window_ == chain_length) {
        return chain_loops;
    }
    walk->a[1] = chain[walk->window_][0];
    walk->a[3] = chain[walk->window_++][1];
    return true;
}

static void store(uint32_t address, uint32_t value)
{
    *(uint32_t *)(uintptr_t)address = value;
}

/* Pushes as Zephyr does, with 0xA0 + N in register N, and returns the handle. */
static uint32_t push_frame(uint32_t sp, uint32_t groups)
{
    uint32_t base_area = sp - layout.size;
    store(base_area + layout.pc, PC);
    store(base_area + layout.ps, PS);
    store(base_area + layout.a0, 0xA0);
    store(base_area + layout.a2, 0xA2);
    store(base_area + layout.a3, 0xA3);
    sp = base_area;
    for (uint32_t group = 1; group <= groups; group++) {
        sp -= 16;
        for (uint32_t i = 0; i < 4; i++) {
            store(sp + 4 * i, 0xA0 + 4 * group + i);
        }
    }
    store(sp - 4, base_area);
    return sp - 4;
}

static void clear(void)
{
    memset((void *)MEMORY, 0xEE, MEMORY_BYTES);
    chain_length = 0;
    chain_loops = false;
}

static void call(uint32_t a1, uint32_t a3)
{
    chain[chain_length][0] = a1;
    chain[chain_length++][1] = a3;
}

static void frames_of_every_size_give_their_registers(void)
{
    for (uint32_t groups = 0; groups <= 3; groups++) {
        struct dspexc_registers registers;
        clear();
        CHECK(dspexc_zephyr_read_frame(&layout, push_frame(MEMORY + 0x800, groups), &registers));
        CHECK(registers.pc == PC && registers.ps == PS && registers.a[1] == MEMORY + 0x800);
        for (uint32_t number = 0; number < 16; number++) {
            CHECK(number == 1 || registers.a[number] == (number / 4 <= groups ? 0xA0 + number : 0));
        }
    }
}

static void a_handle_that_leads_to_no_frame_gives_none(void)
{
    struct dspexc_registers registers;
    clear();
    uint32_t handle = push_frame(MEMORY + 0x800, 3);
    const uint32_t wrong_handles[] = {0, 1, handle + 2, handle + 4, MEMORY + MEMORY_BYTES};
    for (size_t i = 0; i < sizeof(wrong_handles) / sizeof(wrong_handles[0]); i++) {
        CHECK(!dspexc_zephyr_read_frame(&layout, wrong_handles[i], &registers));
    }

    const uint32_t wrong_pointers[] = {0, handle, handle + 8, handle + 68, handle - 12};
    for (size_t i = 0; i < sizeof(wrong_pointers) / sizeof(wrong_pointers[0]); i++) {
        store(handle, wrong_pointers[i]);
        CHECK(!dspexc_zephyr_read_frame(&layout, handle, &registers));
    }

    store(MEMORY + MEMORY_BYTES - 8, MEMORY + MEMORY_BYTES - 4);
    CHECK(!dspexc_zephyr_read_frame(&layout, MEMORY + MEMORY_BYTES - 8, &registers));
}

static void a_system_call_gives_its_own_instruction_and_the_users_stack(void)
{
    struct dspexc_registers registers;
    clear();
    CHECK(!dspexc_zephyr_read_system_call(&layout, MEMORY + 0x1000, &registers));

    push_frame(MEMORY + 0x1000, 3);
    store(MEMORY + 0x1000 - layout.size + layout.scratch, MEMORY + 0x1F00);
    CHECK(dspexc_zephyr_read_system_call(&layout, MEMORY + 0x1000, &registers));
    CHECK(registers.pc == PC - 3 && registers.a[1] == MEMORY + 0x1F00 && registers.a[15] == 0xAF);
}

static void nested_interrupts_are_found_innermost_first(void)
{
    clear();
    uint32_t inner = push_frame(MEMORY + 0x700, 1);
    uint32_t outer = push_frame(MEMORY + 0x3000, 3);
    call(MEMORY + 0x500, 0);
    call(MEMORY + 0x600, MEMORY + 0x600 - layout.size - 4); /* a local that only looks like one */
    call(MEMORY + 0x700, inner);
    call(MEMORY + 0x780, outer); /* a handler's own copy of the handle */
    call(0x50, 0);               /* looks like one, in memory that cannot be read */
    call(MEMORY + 0x3000, outer);

    CHECK(dspexc_zephyr_find_interrupt(&layout, 0) == inner);
    CHECK(dspexc_zephyr_find_interrupt(&layout, 1) == outer);
    CHECK(dspexc_zephyr_find_interrupt(&layout, 2) == 0);

    call(MEMORY + 0x3100, 0);
    chain_loops = true;
    CHECK(dspexc_zephyr_find_interrupt(&layout, 2) == 0);
}

static void only_what_the_kernel_could_have_left_is_a_mutex(void)
{
    const struct dspexc_zephyr_mutex held = {.owner_is_another_thread = true,
                                             .lock_count = 1,
                                             .owner_priority = 3,
                                             .owner_original_priority = 7,
                                             .waiter_priority = 3,
                                             .highest_priority = -16,
                                             .lowest_priority = 15,
                                             .priority_ceiling = -127};
    struct dspexc_zephyr_mutex other;
#define WITH(change) (other = held, (change), dspexc_zephyr_is_mutex(&other))
    CHECK(dspexc_zephyr_is_mutex(&held));
    CHECK(!WITH(other.owner_is_another_thread = false));
    CHECK(!WITH(other.lock_count = 0));
    CHECK(!WITH(other.lock_count = MEMORY));
    CHECK(!WITH(other.owner_priority = 4));
    CHECK(WITH(other.owner_priority = other.priority_ceiling = 4));
    CHECK(!WITH(other.owner_original_priority = 16));
    CHECK(!WITH(other.owner_original_priority = -17));
}

static const char *kept(const char *text)
{
    static char part[DSPEXC_ZEPHYR_PART_BYTES];
    dspexc_zephyr_keep_part(part, text);
    return part;
}

static void an_assertions_prints_give_its_condition_and_message(void)
{
    CHECK(dspexc_zephyr_part_of("ASSERTION FAIL [%s] @ %s:%d\n") == DSPEXC_ZEPHYR_CONDITION);
    CHECK(dspexc_zephyr_part_of("ASSERTION FAIL [%s]\n") == DSPEXC_ZEPHYR_CONDITION);
    CHECK(dspexc_zephyr_part_of("ASSERTION FAIL @ %s:%d\n") == DSPEXC_ZEPHYR_PARTS);
    CHECK(dspexc_zephyr_part_of("") == DSPEXC_ZEPHYR_PARTS);
    CHECK(dspexc_zephyr_part_of("\t%d frames\n") == DSPEXC_ZEPHYR_MESSAGE);
    CHECK(strcmp(kept("\t3 frames\n\n"), "3 frames") == 0);
    CHECK(strcmp(kept("\t\n"), "") == 0);

    for (size_t length = 120; length < 135; length++) {
        char text[140] = "\t";
        memset(text + 1, 'x', length);
        text[length + 1] = '\n';
        const char *part = kept(text);
        CHECK(strspn(part, "x") == (length < 128 ? length : 124));
        CHECK(strcmp(part + strspn(part, "x"), length < 128 ? "" : "...") == 0);
    }
}

int main(void)
{
    CHECK(mmap((void *)MEMORY, MEMORY_BYTES, PROT_READ | PROT_WRITE,
               MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == (void *)MEMORY);
    frames_of_every_size_give_their_registers();
    a_handle_that_leads_to_no_frame_gives_none();
    a_system_call_gives_its_own_instruction_and_the_users_stack();
    nested_interrupts_are_found_innermost_first();
    only_what_the_kernel_could_have_left_is_a_mutex();
    an_assertions_prints_give_its_condition_and_message();
    printf("%u checks hold\n", checks);
    return 0;
}

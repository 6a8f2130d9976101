/* The registers of each enabled coprocessor, saved by the core's own macros. */
#include "memory_range.h"
#include "pass_sections.h"

#if DSPEXC_COPROCESSORS

#include <xtensa/config/tie.h>

#define COPROCESSORS 8
#define AREA_ALIGNMENT 64U
#define ROUND_UP(bytes) (((bytes) + AREA_ALIGNMENT - 1) / AREA_ALIGNMENT * AREA_ALIGNMENT)
#define FOR_EACH_COPROCESSOR(action)                                                               \
    action(0) action(1) action(2) action(3) action(4) action(5) action(6) action(7)

/* The ELF says which register lies where: formats/coprocessor_register.ksy. A row of size 0 starts
 * a coprocessor and gives its name. */
struct row {
    uint8_t coprocessor, group_alignment, alignment, size;
    char name[28];
};

#define XCHAL_SA_REG(number, by_compiler, abi_kind, kind, is_option, name, group_alignment,        \
                     alignment, size, ...)                                                         \
    {number, group_alignment, alignment, size, #name},
#define ROWS_OF(number)                                                                            \
    {number, 0, 0, 0, XCHAL_CP##number##_NAME}, XCHAL_CP##number##_SA_LIST(number)

static const struct row layout[] __attribute__((section(".dspexc.coprocessors"), used)) = {
#if XCHAL_CP0_SA_SIZE
    ROWS_OF(0)
#endif
#if XCHAL_CP1_SA_SIZE
        ROWS_OF(1)
#endif
#if XCHAL_CP2_SA_SIZE
            ROWS_OF(2)
#endif
#if XCHAL_CP3_SA_SIZE
                ROWS_OF(3)
#endif
#if XCHAL_CP4_SA_SIZE
                    ROWS_OF(4)
#endif
#if XCHAL_CP5_SA_SIZE
                        ROWS_OF(5)
#endif
#if XCHAL_CP6_SA_SIZE
                            ROWS_OF(6)
#endif
#if XCHAL_CP7_SA_SIZE
                                ROWS_OF(7)
#endif
};

#define SIZE_OF(number) XCHAL_CP##number##_SA_SIZE,
static const uint16_t sizes[COPROCESSORS] = {FOR_EACH_COPROCESSOR(SIZE_OF)};

#define PLUS_ROOM_FOR(number) +ROUND_UP(XCHAL_CP##number##_SA_SIZE) /* NOLINT: a part of a sum */
static struct saved {
    uint8_t areas[0 FOR_EACH_COPROCESSOR(PLUS_ROOM_FOR)] __attribute__((aligned(AREA_ALIGNMENT)));
    uint32_t mask;
} saved[DSPEXC_CORES];

/* In coprocessor_save.S. Returns false, and touches nothing, when the coprocessor is off. */
bool dspexc_coprocessor_store(uint32_t number, void *area);

static uint8_t *area_of(const struct dspexc_core *core, uint32_t number)
{
    uint8_t *area = saved[core->number].areas;
    while (number--) {
        area += ROUND_UP(sizes[number]);
    }
    return area;
}

void dspexc_coprocessors_save(const struct dspexc_core *core)
{
    volatile uint32_t *mask = &saved[core->number].mask;
    *mask = 0;
    for (uint32_t number = 0; number < COPROCESSORS; number++) {
        if (sizes[number] && dspexc_coprocessor_store(number, area_of(core, number))) {
            *mask |= 1U << number;
        }
    }
}

bool dspexc_section_coprocessors(struct dspexc_core *core, uint32_t index)
{
    if (index < COPROCESSORS && sizes[index]) {
        uintptr_t area = (uintptr_t)area_of(core, index);
        uint32_t *payload = core->pass.payload;
        payload[0] = index;
        payload[1] = saved[core->number].mask >> index & 1 ? sizes[index] : 0;
        dspexc_stream_unit(core, DSPEXC_TAG_COPROCESSOR, area, payload, 2);
        dspexc_range_queue(core, DSPEXC_TAG_MEMORY, area, area + payload[1]);
    }
    return index < COPROCESSORS;
}

#endif

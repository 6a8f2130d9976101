/* Scenarios for triage: different bugs that look alike, and one bug that looks different each time.
 * LINES_ADDED stands for an edit at the top of this file. */
#include "app.h"

#ifdef LINES_ADDED
#line 500
#endif

enum {
    SCENARIO_FIRST_READ = SCENARIO_FIRST_EXTRA,
    SCENARIO_SECOND_READ,
    SCENARIO_FIRST_ASSERTION,
    SCENARIO_SECOND_ASSERTION,
    SCENARIO_POLLING_HANG,
    SCENARIO_MUTUAL_RECURSION, /* it starts, and so ends, in another function on odd cores */
    SCENARIO_LARGE_FRAME,
};

#define MORE_THAN_THE_STACK (97 * 1024)

static volatile uint32_t word = 1, status;
static volatile uint32_t *volatile good = &word, *volatile bad;

/* Inlined at -O2, and not at -O0. */
static uint32_t read_both(const volatile uint32_t *first, const volatile uint32_t *second)
{
    uint32_t sum = *first;
    sum += *second;
    return sum;
}

static void check_twice(uint32_t level)
{
    DSPEXC_ASSERT(level < 10);
    level += word;
    DSPEXC_ASSERT(level < 10);
}

static __attribute__((noinline)) bool is_ready(void)
{
    return status != 0;
}

static void poll_for_ever(void)
{
    while (!is_ready()) {
        word++;
    }
}

static uint32_t merge(uint32_t depth);

static __attribute__((noinline)) uint32_t split(uint32_t depth)
{
    volatile uint32_t notes[60];
    notes[0] = depth;
    return (word ? merge(depth + 1) : 0) + notes[0];
}

static __attribute__((noinline)) uint32_t merge(uint32_t depth)
{
    volatile uint32_t notes[50]; /* with the same code, the compiler would make the two one */
    notes[0] = depth;
    return (word ? split(depth + 1) : 0) + notes[0];
}

static __attribute__((noinline)) void clear(volatile uint8_t *buffer)
{
    buffer[0] = 0;
}

static __attribute__((noinline)) void use_large_frame(void)
{
    volatile uint8_t buffer[MORE_THAN_THE_STACK];
    clear(buffer);
}

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    if (scenario <= SCENARIO_SECOND_READ) {
        bool first = scenario == SCENARIO_FIRST_READ;
        word = read_both(first ? bad : good, first ? good : bad);
    } else if (scenario <= SCENARIO_SECOND_ASSERTION) {
        check_twice(scenario == SCENARIO_FIRST_ASSERTION ? 10 : 9);
    } else if (scenario == SCENARIO_POLLING_HANG) {
        poll_for_ever();
    } else if (scenario == SCENARIO_MUTUAL_RECURSION) {
        word = board_core() % 2 ? split(argument) : merge(argument);
    } else {
        use_large_frame();
    }
}

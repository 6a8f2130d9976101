/* Scenarios for the unwinder. The first crashes at the end of a random chain of calls, and keeps a
 * shadow stack for the host to compare its backtrace with. The others fault in a window handler. */
#include "app.h"

enum {
    SCENARIO_CHAIN = SCENARIO_FIRST_EXTRA, /* the argument is the seed */
    SCENARIO_SPILL_PAST_STACK,
    SCENARIO_SPILL_TO_WILD_SP,
    SCENARIO_SPILL_THROUGH_SMASHED_SP,
};

#define WILD_SP 0x0BAD0100U
#define MAX_DEPTH 200
#define SHADOW_OFFSET 0xF0000 /* a part of the window that nothing else uses */
#define SHADOW_SIZE 0x1000    /* for each core */
#define BOOT_WORDS_OFFSET 0xFF000

struct chain;
typedef void link(struct chain *chain);

/* Outermost first. The return address is 0 for a call that never arrived. */
struct shadow {
    uint32_t count;
    struct {
        uintptr_t function, return_address;
    } calls[MAX_DEPTH + 2];
};

struct chain {
    uint32_t random, depth;
    volatile struct shadow *shadow;
};

/* The compiler makes only call8; these are in chain_links.S. */
link link_call4, link_call4_large, link_call12, link_call12_large, link_call12_last;

/* Every link calls this with its own return address, and then calls what it gives. */
link *chain_next(struct chain *chain, uintptr_t return_address);

static uint32_t random_below(struct chain *chain, uint32_t limit)
{
    chain->random = chain->random * 1664525U + 1013904223U;
    return (chain->random >> 16) * limit >> 16;
}

#define NEXT(chain) chain_next(chain, (uintptr_t)__builtin_return_address(0))

#define FIXED_LINK(name, bytes)                                                                    \
    static void name(struct chain *chain)                                                          \
    {                                                                                              \
        volatile uint8_t frame[bytes];                                                             \
        frame[0] = 0;                                                                              \
        NEXT(chain)(chain);                                                                        \
        frame[(bytes)-1] = frame[0];                                                               \
    }

FIXED_LINK(link_small, 1)
FIXED_LINK(link_medium, 70)
FIXED_LINK(link_large, 300)

static void link_alloca(struct chain *chain)
{
    /* Asking first may spill the caller, and then moving SP raises the alloca exception. */
    link *next = NEXT(chain);
    volatile uint8_t *block = __builtin_alloca(1 + random_below(chain, 256));
    block[0] = 0;
    next(chain);
    block[0]++;
}

static void end_with_store(struct chain *chain)
{
    *(volatile uint32_t *)(uintptr_t)NEXT(chain) = 0;
}

/* Spills the callers and returns, which leaves stale windows and stale words on the stack. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static __attribute__((noinline)) uint32_t detour(uint32_t depth)
{
    volatile uint32_t kept = depth;
    return depth ? detour(depth - 1) + kept : 0;
}

link *chain_next(struct chain *chain, uintptr_t return_address)
{
    static link *const links[] = {link_call4,        link_call4_large, link_call12,
                                  link_call12_large, link_call12_last, link_small,
                                  link_medium,       link_large,       link_alloca};
    volatile struct shadow *shadow = chain->shadow;
    uint32_t count = shadow->count;

    if (count) {
        shadow->calls[count - 1].return_address = return_address;
    }
    if (count > chain->depth) {
        return NULL;
    }
    if (random_below(chain, 4) == 0) {
        detour(random_below(chain, 10));
    }

    link *next = links[random_below(chain, sizeof(links) / sizeof(links[0]))];
    if (count == chain->depth) {
        next = random_below(chain, 3) ? end_with_store : NULL;
    }
    shadow->calls[count].function = (uintptr_t)next;
    shadow->calls[count].return_address = 0;
    shadow->count = count + 1;
    return next;
}

/* It never touches its frame, so the first to leave the stack is the overflow handler. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static __attribute__((noinline)) void dive(volatile struct shadow *shadow)
{
    if (++shadow->count) {
        dive(shadow);
    }
    shadow->count--;
}

static __attribute__((noinline)) void dive_from_wild_sp(volatile struct shadow *shadow)
{
    __asm__ volatile("mov sp, %0" : : "r"(WILD_SP));
    dive(shadow);
}

/* The handler finds the place for a4 to a7 through the caller's saved SP. */
static __attribute__((noinline)) void dive_from_smashed_sp(volatile struct shadow *shadow)
{
    detour(10);
    volatile uint32_t *sp;
    __asm__ volatile("mov %0, sp" : "=r"(sp));
    sp[-3] = WILD_SP;
    dive(shadow);
}

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    uintptr_t window = (uintptr_t)&board_boot_words - BOOT_WORDS_OFFSET;
    uint32_t number = argument * DSPEXC_CORES + board_core();
    struct chain chain = {
        .random = number * 2654435761U,
        .depth = 1 + number % MAX_DEPTH,
        .shadow = (volatile struct shadow *)(window + SHADOW_OFFSET + board_core() * SHADOW_SIZE),
    };

    chain.shadow->count = 0;
    if (scenario == SCENARIO_CHAIN) {
        chain_next(&chain, 0)(&chain);
    } else if (scenario == SCENARIO_SPILL_PAST_STACK) {
        dive(chain.shadow);
    } else if (scenario == SCENARIO_SPILL_TO_WILD_SP) {
        dive_from_wild_sp(chain.shadow);
    } else {
        dive_from_smashed_sp(chain.shadow);
    }
}

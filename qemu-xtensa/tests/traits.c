/* More ways in which real DSPs and their RTOSes make recording hard. TraitTests.cs has the same
 * numbers. */
#include "app.h"

#define UNMAPPED 0x0BAD0100U
#define PLAIN __attribute__((noinline))

enum {
    COLD_NULL_STORE = SCENARIO_FIRST_EXTRA,
    COLD_DOUBLE_EXCEPTION,
    RTOS_ERROR,
    FATAL_HANDLER,
    BAD_SYSTEM_CALL,
    KEEP_STATE_THROUGH_SNAPSHOTS,
    KEEP_STATE_THROUGH_SELF_TEST,
    HANG_UNDER_LOCK,
    DEEP_THEN_INTERRUPTED,
    COUNT_TLB_FLUSHES,
};

static PLAIN void store_with_cold_tlb(void)
{
    BOARD_WITH_COLD_TLB("s32i %2, %2, 0x44", "r"(0));
}

static PLAIN void call_system_with_cold_tlb(void)
{
    register uint32_t address DSPEXC_ARCH_IN("a2") = UNMAPPED;
    BOARD_WITH_COLD_TLB("syscall", "r"(address));
}

static PLAIN void rtos_fatal_error(uint32_t reason)
{
    struct dspexc_panic panic = {.reason = (enum dspexc_reason)reason, .own_frames = 1};
    dspexc_rtos_panic(&panic);
}

/* Runs in the timer's interrupt, as an RTOS's fatal handler would after its own exception entry. */
static void fatal_handler(void)
{
    struct dspexc_saved_frame frame = {
        .registers = *board_interrupted_registers(), .exccause = 6, .sar = 17};
    dspexc_enter(&frame, NULL);
}

/* Sleeps under `depth` calls, whose frames an interrupt then finds in registers. */
static PLAIN uint32_t sleep_deep(uint32_t depth, void (*prepare)(void)) /* NOLINT: it recurses */
{
    volatile uint32_t kept = depth;
    if (depth != 0) {
        return sleep_deep(depth - 1, prepare) + kept;
    }
    prepare();
    while (kept == 0) {
        board_sleep();
    }
    return 0;
}

static void call_fatal_handler_next_tick(void)
{
    board_clock_hooks[board_core()] = fatal_handler;
}

static void fail_next_tick(void)
{
    pipelines[board_core()].dma.active = NULL;
}

static PLAIN void peek_from_user_mode(void)
{
    board_enter_user_mode();
    DSPEXC_LOG_INFO("the kernel read %#x", board_kernel_peek(UNMAPPED));
}

/* Those that a fault overwrites on its way into the recorder, and that compiled code may use. The
 * scheduler's interrupt is masked, so nothing else changes them. */
#define FOR_EACH_SPECIAL(action)                                                                   \
    action(excsave1, 1) action(excsave2, 2) action(ibreaka0, 3) action(ibreaka1, 4)                \
        action(dbreaka0, 5) action(dbreaka1, 6) action(scompare1, 7) action(acclo, 8)              \
            action(epc1, 9) action(depc, 10) action(exccause, 11)

#define SET(special, value) __asm__ volatile("wsr." #special " %0" : : "r"(value));
#define CHECK(special, value)                                                                      \
    __asm__ volatile("rsr." #special " %0" : "=r"(found));                                         \
    changed |= (uint32_t)(found != (value)) << (value);

static PLAIN void keep_state_through_snapshots(void)
{
    static const double level = 0.5;
    static volatile double copy;

    /* Reading it makes the recorder fault in each of the master's snapshots. */
    dspexc_region_register("unmapped", (const void *)UNMAPPED, 4);
    __asm__ volatile("ldi f0, %0, 0" : : "r"(&level));
    FOR_EACH_SPECIAL(SET)
    for (;;) {
        uint32_t found;
        uint32_t changed = 0;
        FOR_EACH_SPECIAL(CHECK)
        __asm__ volatile("sdi f0, %0, 0" : : "r"(&copy) : "memory");
        changed |= ((const volatile uint32_t *)&copy)[1] != 0x3FE00000;
        DSPEXC_ASSERT_MSG(changed == 0, changed, "a snapshot has changed registers");
    }
}

#if DSPEXC_SELF_TEST
static PLAIN void keep_state_through_self_test(void)
{
    uint32_t found;
    uint32_t changed = 0;
    SET(excsave1, 1) SET(excsave2, 2) SET(ibreaka0, 3) SET(dbreaka1, 6);
    const char *problem = dspexc_self_test();
    CHECK(excsave1, 1) CHECK(excsave2, 2) CHECK(ibreaka0, 3) CHECK(dbreaka1, 6);
    DSPEXC_PANIC(changed, "self-test: %s", problem ? problem : "passed");
}
#endif

/* Masks as much as the locks of an RTOS do on Intel's cores: all but the debug level and the NMI.
 */
static PLAIN void hang_under_lock(void)
{
    uint32_t ps;
    __asm__ volatile("rsil %0, 5" : "=r"(ps));
    for (;;) {
        __asm__ volatile("nop");
    }
}

static volatile uint32_t tlb_flushes[DSPEXC_CORES];

void dspexc_port_flush_tlb(void)
{
    tlb_flushes[board_core()]++;
}

static PLAIN void report_tlb_flushes_of_a_snapshot(void)
{
    while (tlb_flushes[board_core()] == 0) {
    }
    DSPEXC_PANIC(tlb_flushes[board_core()], "TLB flushes");
}

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    switch (scenario) {
    case COLD_NULL_STORE:
        store_with_cold_tlb();
        break;
    case COLD_DOUBLE_EXCEPTION:
        call_system_with_cold_tlb();
        break;
    case RTOS_ERROR:
        rtos_fatal_error(argument);
        break;
    case FATAL_HANDLER:
        sleep_deep(argument, call_fatal_handler_next_tick);
        break;
    case BAD_SYSTEM_CALL:
        peek_from_user_mode();
        break;
    case KEEP_STATE_THROUGH_SNAPSHOTS:
        keep_state_through_snapshots();
        break;
#if DSPEXC_SELF_TEST
    case KEEP_STATE_THROUGH_SELF_TEST:
        keep_state_through_self_test();
        break;
#endif
    case HANG_UNDER_LOCK:
        hang_under_lock();
        break;
    case DEEP_THEN_INTERRUPTED:
        sleep_deep(argument, fail_next_tick);
        break;
    case COUNT_TLB_FLUSHES:
        report_tlb_flushes_of_a_snapshot();
        break;
    default:
        break;
    }
}

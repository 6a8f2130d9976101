/* Each scenario breaks a pipeline's configuration; the fault then comes from the component itself.
 */
#include "app.h"

#define BIG_STACK_ORDER (36 * DEMO_STACK_SCALE - 1) /* times 2 KiB */
#define EVERY_CORE 0xFF
#define WILD_ADDRESS 0xDEADBEE0U

/* The master fills a core's order and writes `scenario` last; the core clears that when done. */
static volatile struct order {
    uint32_t scenario, argument;
    peak_listener *listener;
    bool taken;
} orders[DSPEXC_CORES];

static peak_listener *const listeners[SCENARIO_LAST + 1] = {
    [SCENARIO_BAD_SP] = meter_with_wild_stack,
    [SCENARIO_DOUBLE_EXCEPTION] = meter_through_syscall,
    [SCENARIO_WILD_JUMP] = (peak_listener *)WILD_ADDRESS,
    [SCENARIO_IN_ISR] = meter_draining_dma,
    [SCENARIO_IN_LOGGER] = meter_logging,
    [SCENARIO_TWO_CORES] = meter_for_pair,
    [SCENARIO_ALL_CORES] = meter_for_all,
    [SCENARIO_NULL_THREADPTR] = meter_clearing_threadptr,
    [SCENARIO_BAD_THREADPTR] = meter_smashing_threadptr,
    [SCENARIO_IN_RECORDER] = meter_smashing_thread_list,
    [SCENARIO_MASTER_DEAD] = meter_after_master,
    [SCENARIO_DEADLOCK] = meter_locking_in_order,
    [SCENARIO_BAD_CODE] = meter_overwriting_code,
    [SCENARIO_TLB_MISS] = meter_dividing_with_cold_tlb,
    [SCENARIO_RTOS_PANIC] = meter_releasing_free_lock,
    [SCENARIO_BARE_ISR] = meter_with_fast_interrupts,
    [SCENARIO_USER_MODE] = meter_in_user_mode,
    [SCENARIO_FLOAT] = meter_in_floating_point,
    [SCENARIO_IN_MODULE] = meter_in_module,
    [SCENARIO_ON_HEAP] = meter_on_heap,
};

/* A direct call could not be linked when it is left undefined. */
static void (*volatile const extra)(uint32_t, uint32_t) = scenario_extra;

static void order(uint32_t core, uint32_t scenario, uint32_t argument, peak_listener *listener)
{
    orders[core].argument = argument;
    orders[core].listener = listener;
    orders[core].scenario = scenario;
}

static bool is_possible(uint32_t scenario)
{
    if (scenario == SCENARIO_TWO_CORES || scenario == SCENARIO_MASTER_DEAD ||
        scenario == SCENARIO_DEADLOCK) {
        return DSPEXC_CORES > 1;
    }
    if (scenario >= SCENARIO_FIRST_EXTRA) {
        return extra != NULL;
    }
    return scenario == SCENARIO_SLOW ||
           (scenario && scenario <= SCENARIO_LAST && scenario != SCENARIO_EARLY_BOOT);
}

bool scenario_request(uint32_t scenario, uint32_t core, uint32_t argument)
{
    if (!is_possible(scenario) ||
        (core >= DSPEXC_CORES && (core != EVERY_CORE || scenario < SCENARIO_FIRST_EXTRA))) {
        return false;
    }
    peak_listener *listener = scenario <= SCENARIO_LAST ? listeners[scenario] : NULL;
    uint32_t next = core + 1 < DSPEXC_CORES ? core + 1 : 0;

    if (scenario == SCENARIO_MASTER_DEAD) {
        order(core == DSPEXC_MASTER_CORE ? next : core, scenario, 0, listener);
        order(DSPEXC_MASTER_CORE, scenario, 0, meter_stopping_master);
        return true;
    }
    for (uint32_t other = 0; other < DSPEXC_CORES; other++) {
        if (other == core || core == EVERY_CORE || scenario == SCENARIO_ALL_CORES ||
            (other == next && scenario == SCENARIO_TWO_CORES)) {
            order(other, scenario, argument, listener);
        } else if (other == next && scenario == SCENARIO_DEADLOCK) {
            order(other, scenario, 0, meter_locking_in_reverse);
        }
    }
    return true;
}

bool scenario_is_over(void)
{
    for (uint32_t core = 0; core < DSPEXC_CORES; core++) {
        if (orders[core].scenario) {
            return false;
        }
    }
    return true;
}

static void break_configuration(struct pipeline *pipeline, uint32_t scenario)
{
    switch (scenario) {
    case SCENARIO_NULL_DEREF:
        DSPEXC_LOG_WARNING("eq_fir: coefficients at %p freed for an update", pipeline->eq_fir.taps);
        pipeline->eq_fir.taps = NULL;
        break;
    case SCENARIO_UNALIGNED:
        pipeline->volume.gains = (const int32_t *)((uintptr_t)pipeline->volume.gains + 2);
        DSPEXC_LOG_INFO("volume: new gain table at %p", pipeline->volume.gains);
        break;
    case SCENARIO_DIV_ZERO:
        DSPEXC_LOG_INFO("mixer: the last source has stopped");
        pipeline->mixer.active_sources = 0;
        break;
    case SCENARIO_ILLEGAL:
        DSPEXC_LOG_INFO("volume: using the %s ramp", "vector");
        pipeline->volume.ramp = RAMP_VECTOR;
        break;
    case SCENARIO_BIG_STACK:
        pipeline->eq_fir.design_order = BIG_STACK_ORDER;
        break;
    case SCENARIO_STACK_OVERFLOW:
        DSPEXC_LOG_INFO("mixer: source 1 is now fed by source 0");
        pipeline->mixer.sources[1].upstream = &pipeline->mixer.sources[0];
        break;
    case SCENARIO_ASSERT:
        pipeline->mixer.room = PERIOD_FRAMES / 3;
        break;
    case SCENARIO_PANIC:
        pipeline->dma.errors = 4;
        output_write_silence();
        DSPEXC_LOG_ERROR("dma: bus error on channel %u", pipeline->dma.number);
        break;
    case SCENARIO_HANG:
        /* From an even step, steps of 2 never reach an odd one. */
        DSPEXC_LOG_INFO("volume: ramping from step %u to 3 by 2", pipeline->volume.step);
        pipeline->volume.target_step = 3;
        pipeline->volume.step_size = 2;
        pipeline->volume.ramp = RAMP_LINEAR;
        break;
    default:
        break;
    }
}

void scenario_before_period(struct pipeline *pipeline)
{
    volatile struct order *order = &orders[board_core()];
    uint32_t scenario = order->scenario;

    if (scenario == SCENARIO_SLOW && order->argument >= DSPEXC_HEARTBEAT_PERIOD_US / 1000) {
        order->argument -= DSPEXC_HEARTBEAT_PERIOD_US / 1000;
    } else if (scenario) {
        order->taken = true;
        pipeline->volume.on_peak = order->listener;
        break_configuration(pipeline, scenario);
        if (scenario >= SCENARIO_FIRST_EXTRA) {
            extra(scenario, order->argument);
        }
    }
}

void scenario_after_period(void)
{
    volatile struct order *order = &orders[board_core()];
    if (order->taken) {
        order->taken = false;
        order->scenario = 0;
    }
}

static __attribute__((noinline)) void load_boot_coefficients(struct eq_fir *eq,
                                                             const struct fir_taps *volatile blob)
{
    eq->delay[0] = blob->coef[0];
}

void scenario_at_boot(struct pipeline *pipeline)
{
    if (board_boot_words.magic == BOARD_BOOT_MAGIC && board_boot_words.core == board_core() &&
        board_boot_words.scenario == SCENARIO_EARLY_BOOT) {
        thread_self()->context->component = pipeline->eq_fir.dev.id;
        DSPEXC_LOG_WARNING("no default coefficients in the image");
        load_boot_coefficients(&pipeline->eq_fir, NULL);
        thread_self()->context->component = 0;
    }
}

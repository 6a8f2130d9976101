/* Joins the parts to the boot and to a crash, and decides which core may use them. */
#include "persist.h"

#if DSPEXC_PERSIST

#include "pass.h"
#include "summary.h"

#define TICKS_PER_MS (DSPEXC_CLOCK_HZ / 1000U)
#define PATIENCE_TICKS DSPEXC_TICKS(DSPEXC_STORAGE_PATIENCE_MS)
DSPEXC_REQUIRE(DSPEXC_CLOCK_HZ_is_at_least_1000, TICKS_PER_MS != 0);
DSPEXC_REQUIRE(DSPEXC_STORAGE_PATIENCE_MS_is_not_too_long_for_this_clock,
               PATIENCE_TICKS <= INT32_MAX);

/* Cores are kept as their number + 1, so that 0 is none. */
static struct {
    volatile uint32_t first_crashed; /* in this boot: only it stores anything */
    volatile uint32_t device_owner;  /* it also serves the mailbox */
    const struct dspexc_persist_config *config;
#if DSPEXC_RETAINED
    bool retaining; /* the retained record is this boot's */
    uint32_t host_activity, quiet_since, quiet_ms;
#endif
#if DSPEXC_HISTORY
    uint32_t uptime;
    uint64_t next_second;
#endif
#if DSPEXC_BLACKBOX
    bool last_commit;
#endif
#if DSPEXC_RETAINED || DSPEXC_HISTORY
    struct dspexc_image image;
    struct dspexc_summary summary;
#endif
} state;

static __attribute__((noinline)) bool compare_and_set(volatile uint32_t *word, uint32_t old,
                                                      uint32_t value)
{
    dspexc_arch_barrier();
    return dspexc_arch_compare_and_swap(word, old, value) == old;
}

static bool claim_devices(void)
{
    return compare_and_set(&state.device_owner, 0, dspexc_arch_core() + 1);
}

/* Does nothing when a crashed core has taken them meanwhile. */
static void release_devices(void)
{
    compare_and_set(&state.device_owner, dspexc_arch_core() + 1, 0);
}

#if DSPEXC_HISTORY
static uint64_t read_clock(void)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    uint64_t now = dspexc_port_timestamp();
    dspexc_arch_restore_interrupts(ps);
    return now;
}

static void note_uptime(uint64_t now)
{
    for (; state.config && now >= state.next_second; state.next_second += DSPEXC_CLOCK_HZ) {
        state.uptime++;
    }
    (void)dspexc_history_note_uptime(state.uptime);
}
#endif

static enum dspexc_served serve(void)
{
    enum dspexc_served served = DSPEXC_SERVED_NOTHING;
    if (state.config && claim_devices()) {
#if DSPEXC_HISTORY
        note_uptime(read_clock());
#endif
        served = dspexc_service_poll(&dspexc_window.storage);
        release_devices();
    }
    return served;
}

void dspexc_persist_poll(void)
{
    (void)serve();
}

#if DSPEXC_RETAINED
static void reset(void)
{
#if DSPEXC_HAVE_RESET
    dspexc_port_reset();
#endif
}

/* The count stays, so only the host or a loss of power ends this. */
static void halt(void)
{
#if DSPEXC_HISTORY
    (void)dspexc_history_end(DSPEXC_END_HALTED, NULL);
#endif
    volatile struct dspexc_control *control = &dspexc_window.controls[dspexc_arch_core()];
    dspexc_window.storage.halted = 1;
    for (uint32_t round = 0;; round++) {
        enum dspexc_served served = serve();
        if (served == DSPEXC_SERVED_RESUME || (control->request & 0xFF) == DSPEXC_COMMAND_RESET) {
            control->ack = control->request;
            reset();
        }
        round = served == DSPEXC_SERVED_NOTHING ? round : 0;
        dspexc_port_wait(round);
        dspexc_arch_mask_interrupts();
    }
}

/* Whether the host has done nothing for as long as the configuration allows. */
static bool has_waited_enough(const struct dspexc_core *core)
{
    uint32_t activity = dspexc_window.storage.request + 1;
    for (int i = 0; i < DSPEXC_CORES; i++) {
        activity += dspexc_window.fifos[i].read_ptr + dspexc_window.controls[i].request;
    }
    if (activity != state.host_activity) {
        state.host_activity = activity;
        state.quiet_since = core->time_low;
        state.quiet_ms = 0;
    }
    for (; (int32_t)(core->time_low - state.quiet_since) >= (int32_t)TICKS_PER_MS;
         state.quiet_since += TICKS_PER_MS) {
        state.quiet_ms++;
        dspexc_arch_barrier(); /* or clang makes a division of the loop, and needs libgcc */
    }

    /* With a clock that faults, the wait would never end. */
    return state.quiet_ms >= state.config->host_wait_ms || dspexc_clock_has_faulted(core);
}
#endif

#if DSPEXC_RETAINED || DSPEXC_HISTORY
static void read_build_id(void)
{
    dspexc_copy_words(state.image.build_id, dspexc_window.descriptor.build_id, 5);
}
#endif

enum dspexc_result dspexc_persist_init(const struct dspexc_persist_config *config)
{
    enum dspexc_result result = DSPEXC_OK;
#if DSPEXC_RETAINED || DSPEXC_HISTORY
    state.image.version = config->image_version;
    read_build_id();
#endif
#if DSPEXC_BLACKBOX
    result = dspexc_store_open(&dspexc_blackbox_store, config->blackbox, config, 0);
#endif
#if DSPEXC_HISTORY
    state.next_second = read_clock() + DSPEXC_CLOCK_HZ;
    enum dspexc_result history =
        dspexc_history_open(config, &state.image, dspexc_window.descriptor.boot_number > 1);
    result = result == DSPEXC_OK ? history : result;
#endif
    dspexc_service_open(&dspexc_window.storage);
    dspexc_arch_barrier();
    state.config = config;

#if DSPEXC_RETAINED
    if (config->auto_reboot && config->max_reboots != 0 &&
        dspexc_retained_get_count() >= config->max_reboots) {
        halt();
    }
#endif
    return result;
}

#if DSPEXC_HISTORY
enum history_call {
    CALL_FORMAT,
    CALL_SHUTDOWN,
    CALL_PROGRESS,
};

static enum dspexc_result call_history(enum history_call call, uint8_t progress)
{
    if (!claim_devices()) {
        return DSPEXC_BUSY;
    }
    note_uptime(read_clock());
    enum dspexc_result result = call == CALL_FORMAT ? dspexc_history_erase_all()
                                : call == CALL_SHUTDOWN
                                    ? dspexc_history_end(DSPEXC_END_SHUTDOWN, NULL)
                                    : dspexc_history_note_progress(progress);
    release_devices();
    return result;
}

enum dspexc_result dspexc_history_format(void)
{
    return call_history(CALL_FORMAT, 0);
}

enum dspexc_result dspexc_history_set_progress(uint8_t progress)
{
    return call_history(CALL_PROGRESS, progress);
}

enum dspexc_result dspexc_history_shutdown(void)
{
    return call_history(CALL_SHUTDOWN, 0);
}
#endif

static bool crashed_first(const struct dspexc_core *core)
{
    return state.first_crashed == core->number + 1;
}

static void retain(void)
{
#if DSPEXC_RETAINED
    if (state.retaining) {
#if DSPEXC_HISTORY
        dspexc_retained_store(&state.summary, &state.image, dspexc_history_sequence());
#else
        dspexc_retained_store(&state.summary, &state.image, 0);
#endif
    }
#endif
}

void dspexc_persist_record(struct dspexc_core *core)
{
    if (!compare_and_set(&state.first_crashed, 0, core->number + 1)) {
        return;
    }
#if DSPEXC_RETAINED
    dspexc_retained_set_count(dspexc_retained_get_count() + 1);
    state.retaining = !dspexc_retained_holds_crash();
#endif
#if DSPEXC_RETAINED || DSPEXC_HISTORY
    read_build_id();
    dspexc_summary_fill(&state.summary, core);
    retain(); /* before the walk, which reads memory that may hang the bus */
    dspexc_summary_add_chain(&state.summary);
#endif
}

void dspexc_persist_history(struct dspexc_core *core)
{
    if (!crashed_first(core)) {
        return;
    }
    retain();

#if DSPEXC_HISTORY || DSPEXC_BLACKBOX
    /* The owner may be hung, or may have crashed a moment later. */
    while (state.device_owner != state.first_crashed && !claim_devices() &&
           !dspexc_clock_has_faulted(core) &&
           (uint32_t)dspexc_port_timestamp() - core->time_low < (uint32_t)PATIENCE_TICKS) {
    }
    state.device_owner = state.first_crashed;
#endif
#if DSPEXC_HISTORY
    note_uptime((uint64_t)core->time_high << 32 | core->time_low);
    (void)dspexc_history_end(state.summary.error.kind, &state.summary);
#endif
}

#if DSPEXC_BLACKBOX
static bool begin(struct dspexc_core *core, uint32_t words)
{
    (void)core;
    state.last_commit = words == DSPEXC_TAG_WORDS; /* only LOGE_TAG_EOCD is so short */
    return !dspexc_blackbox_is_full();
}

static void commit(struct dspexc_core *core)
{
    (void)core;
    dspexc_blackbox_commit(state.last_commit);
}

static const struct dspexc_sink blackbox_sink = {1024, begin, dspexc_blackbox_put, commit};
#endif

void dspexc_persist_dump(struct dspexc_core *core)
{
#if DSPEXC_BLACKBOX
    if (crashed_first(core)) {
        dspexc_blackbox_begin();
        dspexc_pass_start(core, &blackbox_sink);
    }
#else
    (void)core;
#endif
}

void dspexc_persist_wait(struct dspexc_core *core)
{
    /* Its dump is stored by now, and a call that it crashed in will never end. */
    release_devices();
#if DSPEXC_RETAINED
    if (crashed_first(core) && state.config && state.config->auto_reboot &&
        has_waited_enough(core)) {
        reset();
    }
#else
    (void)core;
#endif
}

void dspexc_persist_serve(struct dspexc_core *core)
{
    /* The service reads the clock, which must not fault again in every round. */
    if (!dspexc_clock_has_faulted(core)) {
        (void)serve();
    }
}

#endif

/* Checks a port. Each check returns NULL, or what is wrong and how to mend it. */
#include "contexts.h"
#include "fifo.h"

#if DSPEXC_SELF_TEST

#define STATUS_ENTERED 5
#define ERROR_PROBING 0x0DEAD0E0U
#define PS_INTLEVEL 0x0FU
#define PS_EXCM 0x10U
#define CLOCK_READINGS 1000000
#define MAX_THREADS 256
#define SPINS 1000

uint32_t dspexc_probe_windowstart(void);
bool dspexc_probe_vector(uint32_t more_ps);
uint32_t dspexc_probe_request_epc(void);

static const char *check_window(void)
{
    if (dspexc_arch_core() >= DSPEXC_CORES) {
        return "this core's number is not below DSPEXC_CORES";
    }
    if (dspexc_window.status != STATUS_ENTERED ||
        dspexc_window.descriptor.window_size != DSPEXC_WINDOW_BYTES) {
        return "the window is not set up: map dspexc_window, then call dspexc_init()";
    }
    if (dspexc_window.descriptor.shape >> 24 == 0) {
        return "there is no build id: link with --build-id and pass it to dspexc_init()";
    }
    if ((uintptr_t)&dspexc_file_ - 1 >= DSPEXC_FILE_ID_DROPPED - 1) {
        return "log strings are in the image: link with the script dspexc.ld";
    }
    return NULL;
}

static const char *check_registers(void)
{
    if (dspexc_probe_windowstart() != (1U << DSPEXC_AR_COUNT / 4) - 1) {
        return "DSPEXC_AR_COUNT is not this core's number of address registers";
    }
    return NULL;
}

static const char *check_clock(void)
{
    uint64_t first = dspexc_port_timestamp();
    for (uint32_t i = 0; i < CLOCK_READINGS; i++) {
        uint64_t now = dspexc_port_timestamp();
        if (now != first) {
            return now > first ? NULL : "dspexc_port_timestamp() runs backwards";
        }
    }
    return "dspexc_port_timestamp() stands still: start its clock";
}

static const char *check_context(void)
{
    const struct dspexc_context *context = dspexc_context_current();
    struct dspexc_context described;
    if (!dspexc_context_read(context, &described)) {
        return DSPEXC_PORT_CONTEXT
                   ? "dspexc_port_context() gives no context for this thread"
                   : "THREADPTR leads to no context: call dspexc_context_init() for each thread, "
                     "and dspexc_context_switch() on each switch";
    }
    if (described.stack_base - (uintptr_t)&described > described.stack_size) {
        return "SP is outside this context's stack: give dspexc_context_init() its lowest address";
    }
#if DSPEXC_THREADS
    struct dspexc_thread thread;
    for (uint32_t i = 0; i < MAX_THREADS && dspexc_port_thread(i, &thread); i++) {
        if (thread.context == context) {
            return NULL;
        }
    }
    return "dspexc_port_thread() does not list this thread";
#else
    return NULL;
#endif
}

static bool vector_works(uint32_t kind)
{
    struct dspexc_core *core = dspexc_this_core();
    dspexc_window.last_error = ERROR_PROBING + kind;
    core->recording = DSPEXC_PROBING;
    bool unchanged = dspexc_probe_vector(kind == DSPEXC_KIND_DOUBLE_EXCEPTION ? PS_EXCM : 0);
    bool arrived = core->recording != DSPEXC_PROBING && core->entry.kind == kind;
    core->recording = 0;
    dspexc_window.last_error = 0;
    return arrived && unchanged;
}

static const char *check_vectors(void)
{
    if (!vector_works(DSPEXC_KIND_EXCEPTION)) {
        return "the exception vector must jump to dspexc_exception_entry with a0 in "
               "DSPEXC_SCRATCH_EXCEPTION and the other registers unchanged";
    }
    if (!vector_works(DSPEXC_KIND_DOUBLE_EXCEPTION)) {
        return "the double exception vector must jump to dspexc_double_exception_entry with a0 in "
               "DSPEXC_SCRATCH_DOUBLE and the other registers unchanged";
    }
    return NULL;
}

#if DSPEXC_REQUEST_LEVEL
static uint32_t polls(void)
{
    return dspexc_window.controls[dspexc_arch_core()].polls;
}

/* Lets in, for a moment, the interrupts that `ps` allows. */
static void spin_with(uint32_t ps, uint32_t spins)
{
    dspexc_arch_restore_interrupts(ps);
    for (volatile uint32_t i = 0; i < spins; i++) {
    }
    dspexc_arch_mask_interrupts();
}

static void let_only_requests_in(uint32_t ps)
{
    spin_with((ps & ~PS_INTLEVEL) | (DSPEXC_REQUEST_LEVEL - 1), SPINS);
}

/* An RTOS that returns from its own interrupts through the request level's EPC changes that with
 * no request. A request that finds a vector running does so too, but seldom. */
static const char *check_request_level(uint32_t ps)
{
    const uint64_t duration = DSPEXC_TICKS(50 + 4 * DSPEXC_HEARTBEAT_PERIOD_US / 1000);
    uint64_t start = dspexc_port_timestamp();
    uint32_t changes = 0;

    while (changes < 3 && dspexc_port_timestamp() - start < duration) {
        let_only_requests_in(ps); /* first, since one timer may raise both at once */
        uint32_t before = polls();
        dspexc_probe_request_epc();
        spin_with(ps, 1);
        changes += dspexc_probe_request_epc() != 0 && polls() == before;
    }
    return changes < 3 ? NULL
                       : "the RTOS uses the EPC of DSPEXC_REQUEST_LEVEL, and a request would crash "
                         "it: choose another level";
}

static const char *check_requests_arrive(uint32_t ps)
{
    const uint64_t patience = DSPEXC_TICKS(2000 + 2 * DSPEXC_REQUEST_PERIOD_US / 1000);
    uint64_t start = dspexc_port_timestamp();
    uint32_t before = polls();

    /* It must get through where a hung core has masked all below it. */
    while (DSPEXC_REQUEST_PERIOD_US != 0 && polls() == before) {
        if (dspexc_port_timestamp() - start >= patience) {
            return "no interrupt of DSPEXC_REQUEST_LEVEL reaches dspexc_request_entry: start its "
                   "timer, and enable it";
        }
        let_only_requests_in(ps);
    }
    return NULL;
}
#endif

const char *dspexc_self_test(void)
{
    static const char *(*const checks[])(void) = {check_window, check_registers, check_clock,
                                                  check_context, check_vectors};
    const char *problem = NULL;
    uint32_t ps = dspexc_arch_mask_interrupts();
    for (uint32_t i = 0; !problem && i < sizeof(checks) / sizeof(checks[0]); i++) {
        problem = checks[i]();
    }
#if DSPEXC_REQUEST_LEVEL
    problem = problem ? problem : check_requests_arrive(ps);
    problem = problem ? problem : check_request_level(ps);
#endif
    dspexc_arch_restore_interrupts(ps);
    return problem;
}

#endif

/* Checks a port. Each check returns NULL, or what is wrong and how to mend it. */
#include "fifo.h"
#include "record.h"

#if DSPEXC_SELF_TEST

#define STATUS_ENTERED 5
#define ERROR_PROBING 0x0DEAD0E0U
#define PS_INTLEVEL 0x0FU
#define PS_EXCM 0x10U
#define CLOCK_READINGS 1000000
#define MAX_THREADS 256

uint32_t dspexc_probe_windowstart(void);
bool dspexc_probe_vector(uint32_t more_ps);

static const char *check_window(void)
{
    if (dspexc_arch_core() >= DSPEXC_CORES) {
        return "this core's number is not below DSPEXC_CORES";
    }
    if (dspexc_window.status != STATUS_ENTERED ||
        dspexc_window.descriptor.window_size != sizeof(dspexc_window)) {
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
    uintptr_t threadptr = dspexc_arch_threadptr();
    const struct dspexc_context *context = (const void *)(threadptr + DSPEXC_CONTEXT_OFFSET);
    if (!threadptr || !dspexc_context_is_valid(context)) {
        return "THREADPTR leads to no context: call dspexc_context_init() for each thread, and "
               "dspexc_context_switch() on each switch";
    }
    if (context->stack_base - (uintptr_t)&threadptr > context->stack_size) {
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
    struct dspexc_core *core = &dspexc_cores[dspexc_arch_core()].state;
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
        return "the exception vector must jump to dspexc_exception_entry with a0 in EXCSAVE1 and "
               "the other registers unchanged";
    }
    if (!vector_works(DSPEXC_KIND_DOUBLE_EXCEPTION)) {
        return "the double exception vector must jump to dspexc_double_exception_entry with a0 in "
               "EXCSAVE2 and the other registers unchanged";
    }
    return NULL;
}

static const char *check_requests(void)
{
#if DSPEXC_REQUEST_LEVEL && DSPEXC_REQUEST_PERIOD_US
    const uint64_t patience = DSPEXC_CLOCK_HZ * (2 + 2ULL * DSPEXC_REQUEST_PERIOD_US / 1000000);
    const volatile uint32_t *polls = &dspexc_window.controls[dspexc_arch_core()].polls;
    uint32_t before = *polls;
    uint64_t start = dspexc_port_timestamp();
    uint32_t ps = dspexc_arch_mask_interrupts();

    /* It must get through where a hung core has masked all below it. */
    while (*polls == before && dspexc_port_timestamp() - start < patience) {
        dspexc_arch_restore_interrupts((ps & ~PS_INTLEVEL) | (DSPEXC_REQUEST_LEVEL - 1));
        dspexc_arch_mask_interrupts();
    }
    if (*polls == before) {
        return "no interrupt of DSPEXC_REQUEST_LEVEL reaches dspexc_request_entry: start its "
               "timer, and enable it";
    }
#endif
    return NULL;
}

const char *dspexc_self_test(void)
{
    static const char *(*const checks[])(void) = {check_window,  check_registers, check_clock,
                                                  check_context, check_vectors,   check_requests};
    const char *problem = NULL;
    uint32_t ps = dspexc_arch_mask_interrupts();
    for (uint32_t i = 0; !problem && i < sizeof(checks) / sizeof(checks[0]); i++) {
        problem = checks[i]();
    }
    dspexc_arch_restore_interrupts(ps);
    return problem;
}

#endif

/* The demo: an audio thread on each core, and the IPC thread on the master. */
#include "app.h"

#define AUDIO_STACK_SIZE (96 * 1024 * DEMO_STACK_SCALE)
#define IPC_STACK_SIZE 4096

static struct thread audio_threads[DSPEXC_CORES];
static struct thread ipc;

volatile uint32_t cores_started;

static void audio_thread(void)
{
    struct pipeline *pipeline = &pipelines[board_core()];
    for (;;) {
        /* As in SOF, a period is processed with the timer's interrupt masked. */
        uint32_t ps = board_mask();
        scenario_before_period(pipeline);
        pipeline_copy(pipeline);
        scenario_after_period();
        board_unmask(ps);
        thread_sleep(1);
    }
}

void app_tick(void)
{
    rtos_tick();
#if DSPEXC_PERSIST
    /* The board's memory is never slow, and from here a hung thread does not stop the service. */
    dspexc_persist_poll();
#endif
    dma_interrupt(&pipelines[board_core()].dma);
}

#if DSPEXC_RETAINED
void dspexc_retained_callback(const struct dspexc_error_context *error)
{
    DSPEXC_LOG_WARNING("in an earlier boot, core %u crashed at %#x", error->core, error->pc);
}
#endif

void app_main(void)
{
    uint32_t core = board_core();

    DSPEXC_LOG_INFO("core %u is up", core);
    rtos_init();
#if DSPEXC_SELF_TEST
    const char *problem = dspexc_self_test();
    if (problem) {
        DSPEXC_PANIC(0, "self-test: %s", problem);
    }
#endif
    if (core == DSPEXC_MASTER_CORE) {
#if DSPEXC_RETAINED
        dspexc_retained_announce();
#endif
        board_note_progress(DSPEXC_PROGRESS_CORES);
        meters_init();
        dspexc_region_register("pipelines", pipelines, sizeof(pipelines));
        outputs_register();
        thread_create(&ipc, "ipc", ipc_thread, IPC_STACK_SIZE);
    }
    pipeline_init(&pipelines[core]);
    scenario_at_boot(&pipelines[core]);
    thread_create(&audio_threads[core], "audio", audio_thread, AUDIO_STACK_SIZE);

    board_atomic_add(&cores_started, 1);
    rtos_run();
}

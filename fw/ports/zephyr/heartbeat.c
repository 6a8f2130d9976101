/* One thread on each core gives the heartbeat, and keeps requests coming while the core idles. */
#include <zephyr/init.h>
#include <zephyr/kernel.h>
#include <zephyr/pm/pm.h>

#include "dspexc/dspexc.h"
#include "dspexc/port.h"

#define STACK_BYTES (IS_ENABLED(CONFIG_NO_OPTIMIZATIONS) ? 2048 : 1024)

static struct k_thread threads[DSPEXC_CORES];
static K_KERNEL_STACK_ARRAY_DEFINE(stacks, DSPEXC_CORES, STACK_BYTES);

/* An idle core counts no instructions, and one that was powered off has forgotten to count. */
static void hasten_request(void)
{
#if DSPEXC_REQUEST_LEVEL
    XTENSA_WSR("icount", -2);
    XTENSA_WSR("icountlevel", DSPEXC_REQUEST_LEVEL);
    __asm__ volatile("isync");
#endif
}

static void beat(void *first, void *second, void *third)
{
    ARG_UNUSED(first);
    ARG_UNUSED(second);
    ARG_UNUSED(third);
    for (;;) {
        uint32_t ps = dspexc_arch_mask_interrupts();
        dspexc_heartbeat();
        dspexc_port_timestamp();
        if (dspexc_arch_core() == DSPEXC_MASTER_CORE) {
            dspexc_ipc_poll();
        }
        hasten_request();
        dspexc_arch_restore_interrupts(ps);
        k_msleep(CONFIG_DSPEXC_HEARTBEAT_PERIOD_MS);
    }
}

#ifdef CONFIG_PM
static void before_power_state(enum pm_state state)
{
    if (state == PM_STATE_SOFT_OFF) {
#if DSPEXC_REQUEST_LEVEL
        XTENSA_WSR("icountlevel", 0);
#endif
        dspexc_core_stopping();
    }
}

static struct pm_notifier power_notifier = {.state_entry = before_power_state};
#endif

static int start_threads(void)
{
    for (unsigned int core = 0; core < arch_num_cpus(); core++) {
        k_tid_t thread =
            k_thread_create(&threads[core], stacks[core], K_KERNEL_STACK_SIZEOF(stacks[core]), beat,
                            NULL, NULL, NULL, CONFIG_DSPEXC_HEARTBEAT_PRIORITY, 0, K_FOREVER);
        k_thread_name_set(thread, "heartbeat");
#ifdef CONFIG_SMP
        k_thread_cpu_pin(thread, (int)core);
#endif
        k_thread_start(thread);
    }
#ifdef CONFIG_PM
    pm_notifier_register(&power_notifier);
#endif
    /* A hang before the thread has first run must be seen too. */
    dspexc_heartbeat();
    hasten_request();
    return 0;
}

SYS_INIT(start_threads, POST_KERNEL, 0);

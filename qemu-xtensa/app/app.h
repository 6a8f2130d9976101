#ifndef APP_H
#define APP_H

#include "audio.h"

/* Makes big-stack, and the stack that it runs on, so many times as deep. */
#ifndef DEMO_STACK_SCALE
#define DEMO_STACK_SCALE 1
#endif

/* README.md says what each does. */
enum scenario {
    SCENARIO_NULL_DEREF = 1,
    SCENARIO_UNALIGNED,
    SCENARIO_DIV_ZERO,
    SCENARIO_ILLEGAL,
    SCENARIO_BIG_STACK,
    SCENARIO_STACK_OVERFLOW,
    SCENARIO_BAD_SP,
    SCENARIO_DOUBLE_EXCEPTION,
    SCENARIO_WILD_JUMP,
    SCENARIO_IN_ISR,
    SCENARIO_IN_LOGGER,
    SCENARIO_EARLY_BOOT,
    SCENARIO_TWO_CORES,
    SCENARIO_ALL_CORES,
    SCENARIO_NULL_THREADPTR,
    SCENARIO_BAD_THREADPTR,
    SCENARIO_IN_RECORDER,
    SCENARIO_ASSERT,
    SCENARIO_PANIC,
    SCENARIO_HANG,
    SCENARIO_MASTER_DEAD,
    SCENARIO_DEADLOCK,
    SCENARIO_BAD_CODE,
    SCENARIO_TLB_MISS,
    SCENARIO_RTOS_PANIC,
    SCENARIO_BARE_ISR,
    SCENARIO_USER_MODE,
    SCENARIO_FLOAT,
    SCENARIO_IN_MODULE,
    SCENARIO_ON_HEAP,
    SCENARIO_LAST = SCENARIO_ON_HEAP,
    SCENARIO_SLOW = 0x80,
    SCENARIO_FIRST_EXTRA = 0xC0,
};

extern volatile uint32_t cores_started;

/* The master's thread that talks to the host. */
void ipc_thread(void);

/* On the master: hands a scenario to the cores that take part. Returns false for an unknown one. */
bool scenario_request(uint32_t scenario, uint32_t core, uint32_t argument);

/* Whether every core has lived through the period in which it ran its scenario. */
bool scenario_is_over(void);

/* Each core calls the first before FW Ready, and the others around each period. */
void scenario_at_boot(struct pipeline *pipeline);
void scenario_before_period(struct pipeline *pipeline);
void scenario_after_period(void);

/* Test builds define this for scenarios from SCENARIO_FIRST_EXTRA up. It runs in the audio thread
 * with level-1 interrupts masked. */
__attribute__((weak)) void scenario_extra(uint32_t scenario, uint32_t argument);

/* Listeners for the volume's peak, each with a bug that no configuration could bring about. */
typedef void peak_listener(struct volume *volume, int32_t peak);
#define METER(name) void name(__attribute__((unused)) struct volume *volume, int32_t peak)
peak_listener meter_with_wild_stack, meter_through_syscall, meter_draining_dma, meter_logging,
    meter_for_pair, meter_for_all, meter_clearing_threadptr, meter_smashing_threadptr,
    meter_smashing_thread_list, meter_stopping_master, meter_after_master, meter_locking_in_order,
    meter_locking_in_reverse, meter_overwriting_code;

/* And those that bring out a trait of real DSPs and their RTOSes. */
peak_listener meter_dividing_with_cold_tlb, meter_releasing_free_lock, meter_with_fast_interrupts,
    meter_in_user_mode, meter_in_floating_point, meter_in_module, meter_on_heap;

void meters_init(void);

#endif

/* Threads and interrupts as the recorder's contexts. A thread's name there is its address. */
#include <kernel_internal.h>

#include "dspexc/port.h"
#include "layout.h"
#include "locks.h"

#define MAX_NESTING 8

/* An interrupt's name is the address of its byte here: by core, and by how deeply it is nested. */
static const char interrupts[DSPEXC_CORES][MAX_NESTING];

static bool is_interrupt(const struct dspexc_context *context)
{
    return (uintptr_t)context - (uintptr_t)interrupts < sizeof(interrupts);
}

static uint32_t nesting_of(const struct dspexc_context *context)
{
    return is_interrupt(context) ? ((uintptr_t)context - (uintptr_t)interrupts) % MAX_NESTING + 1
                                 : 0;
}

static const struct dspexc_context *context_at(uint32_t nesting)
{
    if (nesting == 0) {
        return (const void *)_kernel.cpus[dspexc_arch_core()].current;
    }
    return (const void *)&interrupts[dspexc_arch_core()][MIN(nesting, MAX_NESTING) - 1];
}

/* Through the core's number, since a crash may have come from overwriting Zephyr's pointer. */
static uint32_t nesting_now(void)
{
    return _kernel.cpus[dspexc_arch_core()].nested;
}

const struct dspexc_context *dspexc_port_context(void)
{
    return context_at(nesting_now());
}

bool dspexc_port_describe(const struct dspexc_context *context, struct dspexc_context *description)
{
    if (is_interrupt(context)) {
        description->name = "interrupt";
        description->stack_size = K_KERNEL_STACK_SIZEOF(z_interrupt_stacks[0]);
        description->stack_base =
            description->stack_size +
            (uintptr_t)K_KERNEL_STACK_BUFFER(z_interrupt_stacks[dspexc_arch_core()]);
        description->interrupted = context_at(nesting_of(context) - 1);
        return true;
    }

    const struct k_thread *thread = (const void *)context;
    description->stack_size = thread->stack_info.size;
    description->stack_base = thread->stack_info.start + thread->stack_info.size;
#ifdef CONFIG_THREAD_NAME
    description->name = thread->name;
#endif
    return !(thread->base.thread_state & _THREAD_DUMMY);
}

static uint32_t core_of(const struct k_thread *thread)
{
#ifdef CONFIG_SMP
    return thread->base.cpu;
#else
    ARG_UNUSED(thread);
    return 0;
#endif
}

static enum dspexc_thread_state state_of(const struct k_thread *thread)
{
    uint32_t state = thread->base.thread_state;
    if (core_of(thread) < DSPEXC_CORES && _kernel.cpus[core_of(thread)].current == thread) {
        bool is_interrupted_here = core_of(thread) == dspexc_arch_core() && nesting_now() != 0;
        return is_interrupted_here ? DSPEXC_THREAD_READY : DSPEXC_THREAD_RUNNING;
    }
    if (state & _THREAD_DEAD) {
        return DSPEXC_THREAD_ENDED;
    }
    if (state & _THREAD_PENDING) {
        return DSPEXC_THREAD_BLOCKED;
    }
    return state & (_THREAD_SLEEPING | _THREAD_SUSPENDED) ? DSPEXC_THREAD_SLEEPING
                                                          : DSPEXC_THREAD_READY;
}

bool dspexc_port_thread(uint32_t index, struct dspexc_thread *described)
{
    const struct k_thread *thread = _kernel.threads;
    for (; thread && index != 0; index--) {
        thread = thread->next_thread;
    }
    if (!thread) {
        return false;
    }
    described->context = (const void *)thread;
    described->state = state_of(thread);
    described->core = core_of(thread);
    described->waits_for = dspexc_zephyr_awaited_mutex(thread);
    /* Zephyr counts no switches. This changes unless the thread has stopped in the same place. */
    described->switches = (uint32_t)(uintptr_t)thread->switch_handle + described->state;
    return true;
}

bool dspexc_port_registers(const struct dspexc_context *context, struct dspexc_registers *registers)
{
    if (is_interrupt(context) || context == context_at(0)) {
        uint32_t depth = nesting_now() - nesting_of(context) - 1;
        return dspexc_zephyr_read_frame(&layout, dspexc_zephyr_find_interrupt(&layout, depth),
                                        registers);
    }

    /* Stacks are cached. One that another core has used is right only in that core's own dump. */
    const struct k_thread *thread = (const void *)context;
    if (IS_ENABLED(CONFIG_KERNEL_COHERENCE) && core_of(thread) != dspexc_arch_core()) {
        return false;
    }
    return dspexc_zephyr_read_frame(&layout, (uintptr_t)thread->switch_handle, registers);
}

#ifdef CONFIG_USERSPACE
bool dspexc_port_system_call(const struct dspexc_context *context, uintptr_t sp,
                             struct dspexc_system_call *call)
{
    if (is_interrupt(context)) {
        return false;
    }
    call->stack_base = (uintptr_t)((const struct k_thread *)context)->arch.psp;
    call->stack_size = CONFIG_PRIVILEGED_STACK_SIZE;
    return call->stack_base != 0 && call->stack_base - sp <= call->stack_size &&
           dspexc_zephyr_read_system_call(&layout, call->stack_base, &call->caller);
}
#endif

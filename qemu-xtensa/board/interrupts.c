/* Each core's timers: CCOMPARE0 at level 1 for the scheduler, and another for the recorder's
 * requests. Level-1 interrupts and system calls run on the core's interrupt stack. */
#include "board.h"

#define TICK_INTERRUPT (1U << 6)
#define REQUEST_INTERRUPT (DSPEXC_REQUEST_LEVEL == 3 ? 1U << 10 : 1U << 13)
#define INTERRUPT_STACK_SIZE 4096
#define CAUSE_SYSCALL 1

/* vectors.S knows the first three fields. */
static struct core_interrupts {
    struct dspexc_registers interrupted;
    uint32_t sar;
    uintptr_t stack_pointer;
    struct dspexc_context context;
    bool has_bare_stack, is_in_system_call;
} cores[DSPEXC_CORES];

#define TEXT_OF(name) #name
#define WRITE(special) "wsr." TEXT_OF(special)

/* The emulator can stall, and a time that has passed would come again only after a wrap. */
#define START_TIMER(compare, microseconds)                                                         \
    for (uint32_t due = 0, now = 0; (int32_t)(due - now) <= 0;) {                                  \
        __asm__ volatile("rsr.ccount %0" : "=r"(now));                                             \
        due = now + (microseconds)*BOARD_TICKS_PER_US;                                             \
        __asm__ volatile(WRITE(compare) " %1\n\trsr.ccount %0" : "=r"(now) : "r"(due));            \
    }

/* A core that mostly sleeps counts few instructions, so each tick brings the next request near. */
static void hasten_request(void)
{
#if DSPEXC_REQUEST_LEVEL == BOARD_DEBUG_LEVEL
    __asm__ volatile("wsr.icount %0\n\twsr.icountlevel %1\n\tisync"
                     :
                     : "r"(-100), "r"(BOARD_DEBUG_LEVEL));
#endif
}

void board_start_request_timer(void)
{
#if DSPEXC_REQUEST_LEVEL != BOARD_DEBUG_LEVEL
    START_TIMER(BOARD_REQUEST_TIMER, DSPEXC_REQUEST_PERIOD_US)
    __asm__ volatile("wsr.intenable %0" : : "r"(REQUEST_INTERRUPT));
#endif
}

void board_start_interrupts(void)
{
    static const char names[8][8] = {"irq.0", "irq.1", "irq.2", "irq.3",
                                     "irq.4", "irq.5", "irq.6", "irq.7"};
    struct core_interrupts *core = &cores[board_core()];
    uint32_t enabled;

    dspexc_context_init(&core->context, names[board_core()],
                        board_allocate_stack(INTERRUPT_STACK_SIZE), INTERRUPT_STACK_SIZE);
    dspexc_context_paint(&core->context);
    core->stack_pointer = core->context.stack_base - 16;
    __asm__ volatile(WRITE(BOARD_CORE_REGISTER) " %0" : : "r"(core));

    START_TIMER(ccompare0, DSPEXC_HEARTBEAT_PERIOD_US)
    board_start_request_timer();
    __asm__ volatile("rsr.intenable %0" : "=r"(enabled));
    __asm__ volatile("wsr.intenable %0" : : "r"(enabled | TICK_INTERRUPT));
    board_unmask(BOARD_PS_THREAD);
}

void board_use_bare_interrupt_stack(uintptr_t top)
{
    cores[board_core()].stack_pointer = top - 16;
    cores[board_core()].has_bare_stack = true;
}

struct dspexc_registers *board_interrupted_registers(void)
{
    return &cores[board_core()].interrupted;
}

bool dspexc_port_system_call(const struct dspexc_context *context, uintptr_t sp,
                             struct dspexc_system_call *call)
{
    const struct core_interrupts *core = &cores[board_core()];
    (void)context;
    call->stack_base = core->context.stack_base;
    call->stack_size = core->context.stack_size;
    call->caller = core->interrupted;
    return core->is_in_system_call && call->stack_base - sp < call->stack_size;
}

static void tick(void)
{
    uint32_t ps = board_mask();
    app_tick();
    board_unmask(ps);
}

/* Called, and returns, with every interrupt masked, so that no snapshot sees half a switch. */
void board_interrupt(uint32_t cause)
{
    struct core_interrupts *core = &cores[board_core()];
    struct dspexc_context *thread = board_context();

    if (cause == CAUSE_SYSCALL) {
        core->is_in_system_call = true;
        board_system_call(&core->interrupted);
        core->is_in_system_call = false;
        return;
    }
    START_TIMER(ccompare0, DSPEXC_HEARTBEAT_PERIOD_US)
    hasten_request();
    dspexc_port_timestamp(); /* so that it sees every wrap */
    if (core->has_bare_stack) {
        tick();
        return;
    }
    thread->saved = &core->interrupted;
    core->context.interrupted = thread;
    board_switch_context(&core->context);
    tick();
    board_switch_context(thread);
    thread->saved = NULL;
}

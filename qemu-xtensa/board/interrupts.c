/* Each core's timers: CCOMPARE0 at level 1 for the scheduler, CCOMPARE1 at level 3 for the
 * recorder. */
#include "board.h"

#define TICK_INTERRUPT (1U << 6)
#define REQUEST_INTERRUPT (1U << 10)
#define INTERRUPT_STACK_SIZE 4096

/* vectors.S knows the first three fields. */
static struct core_interrupts {
    struct dspexc_registers interrupted;
    uint32_t sar;
    uintptr_t stack_pointer;
    struct dspexc_context context;
} cores[DSPEXC_CORES];

/* The emulator can stall, and a time that has passed would come again only after a wrap. */
#define START_TIMER(compare, microseconds)                                                         \
    for (uint32_t due = 0, now = 0; (int32_t)(due - now) <= 0;) {                                  \
        __asm__ volatile("rsr.ccount %0" : "=r"(now));                                             \
        due = now + (microseconds)*BOARD_TICKS_PER_US;                                             \
        __asm__ volatile("wsr." compare " %1\n\trsr.ccount %0" : "=r"(now) : "r"(due));            \
    }

void board_start_request_timer(void)
{
    START_TIMER("ccompare1", DSPEXC_REQUEST_PERIOD_US)
    __asm__ volatile("wsr.intenable %0" : : "r"(REQUEST_INTERRUPT));
}

void board_start_interrupts(void)
{
    static const char names[8][8] = {"irq.0", "irq.1", "irq.2", "irq.3",
                                     "irq.4", "irq.5", "irq.6", "irq.7"};
    struct core_interrupts *core = &cores[board_core()];

    dspexc_context_init(&core->context, names[board_core()],
                        board_allocate_stack(INTERRUPT_STACK_SIZE), INTERRUPT_STACK_SIZE);
    dspexc_context_paint(&core->context);
    core->stack_pointer = core->context.stack_base - 16;
    __asm__ volatile("wsr.misc0 %0" : : "r"(core));

    START_TIMER("ccompare0", DSPEXC_HEARTBEAT_PERIOD_US)
    board_start_request_timer();
    __asm__ volatile("wsr.intenable %0" : : "r"(TICK_INTERRUPT | REQUEST_INTERRUPT));
    board_unmask(BOARD_PS_THREAD);
}

/* Called, and returns, with every interrupt masked, so that no snapshot sees half a switch. */
void board_interrupt(void)
{
    struct core_interrupts *core = &cores[board_core()];
    struct dspexc_context *thread = (struct dspexc_context *)dspexc_arch_threadptr();

    START_TIMER("ccompare0", DSPEXC_HEARTBEAT_PERIOD_US)
    dspexc_port_timestamp(); /* so that it sees every wrap */
    thread->saved = &core->interrupted;
    core->context.interrupted = thread;
    dspexc_context_switch(&core->context);

    uint32_t ps = board_mask();
    app_tick();
    board_unmask(ps);

    dspexc_context_switch(thread);
    thread->saved = NULL;
}

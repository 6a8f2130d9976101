#include "rtos.h"

void switch_stacks(struct dspexc_registers *from, const struct dspexc_registers *to);
void thread_entry(void);

struct thread *volatile rtos_threads;

static struct scheduler {
    struct thread idle;
    struct thread *current;
    volatile uint32_t ticks;
} schedulers[DSPEXC_CORES];

static void add_to_list(struct thread *thread)
{
    thread->core = board_core();
    do {
        thread->next = rtos_threads;
    } while (board_compare_and_swap(&rtos_threads, (uintptr_t)thread->next, (uintptr_t)thread) !=
             (uintptr_t)thread->next);
}

void rtos_init(void)
{
    struct scheduler *scheduler = &schedulers[board_core()];
    scheduler->idle.context = board_boot_context();
    scheduler->idle.state = DSPEXC_THREAD_RUNNING;
    scheduler->current = &scheduler->idle;
    add_to_list(&scheduler->idle);
}

static void set_name(struct thread *thread, const char *name)
{
    uint32_t length = 0;
    for (; name[length] && length < sizeof(thread->name) - 3; length++) {
        thread->name[length] = name[length];
    }
    thread->name[length] = '.';
    thread->name[length + 1] = (char)('0' + board_core());
}

void thread_create(struct thread *thread, const char *name, void (*run)(void), uint32_t stack_size)
{
    set_name(thread, name);
    thread->context = &thread->own_context;
    dspexc_context_init(thread->context, thread->name, board_allocate_stack(stack_size),
                        stack_size);
    dspexc_context_paint(thread->context);

    thread->registers.pc = (uintptr_t)thread_entry;
    thread->registers.ps = BOARD_PS_THREAD;
    thread->registers.a[1] = thread->context->stack_base - 16;
    thread->registers.a[2] = (uintptr_t)run;
    thread->context->saved = &thread->registers;
    thread->state = DSPEXC_THREAD_READY;
    add_to_list(thread);
}

struct thread *thread_self(void)
{
    return schedulers[board_core()].current;
}

/* Runs on the new stack. The registers of the thread that was left are only now complete. */
static void finish_switch(struct thread *left)
{
    left->context->saved = &left->registers;
}

static struct thread *leaving[DSPEXC_CORES];

static void switch_to(struct thread *next, enum dspexc_thread_state state)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    struct thread *self = thread_self();

    self->state = state;
    leaving[self->core] = self;
    schedulers[self->core].current = next;
    next->switches++;
    next->state = DSPEXC_THREAD_RUNNING;
    next->context->saved = NULL;
    board_switch_context(next->context);
    switch_stacks(&self->registers, &next->registers);

    finish_switch(leaving[self->core]);
    dspexc_arch_restore_interrupts(ps);
}

void thread_start(void)
{
    finish_switch(leaving[board_core()]);
    board_unmask(BOARD_PS_THREAD);
    ((void (*)(void))thread_self()->registers.a[2])();
    DSPEXC_PANIC(0, "a thread's function returned");
}

void thread_sleep(uint32_t ticks)
{
    struct scheduler *scheduler = &schedulers[board_core()];
    scheduler->current->wake_tick = scheduler->ticks + ticks;
    switch_to(&scheduler->idle, DSPEXC_THREAD_SLEEPING);
}

void rtos_tick(void)
{
    schedulers[board_core()].ticks++;
}

void rtos_run(void)
{
    struct scheduler *scheduler = &schedulers[board_core()];
    struct thread *own_threads[4];
    uint32_t count = 0;

    for (struct thread *thread = rtos_threads; thread; thread = thread->next) {
        if (thread->core == board_core() && thread != &scheduler->idle) {
            DSPEXC_ASSERT(count < sizeof(own_threads) / sizeof(own_threads[0]));
            own_threads[count++] = thread;
        }
    }
    for (;;) {
        dspexc_heartbeat();
        for (uint32_t i = 0; i < count; i++) {
            if ((int32_t)(scheduler->ticks - own_threads[i]->wake_tick) >= 0) {
                switch_to(own_threads[i], DSPEXC_THREAD_READY);
            }
        }
        board_sleep();
    }
}

bool dspexc_port_thread(uint32_t index, struct dspexc_thread *description)
{
    const struct thread *thread = rtos_threads;
    for (; thread && index; index--) {
        thread = thread->next;
    }
    if (thread) {
        description->switches = thread->switches;
        description->context = thread->context;
        description->state = thread->state;
        description->core = thread->core;
        description->waits_for = thread->waits_for;
    }
    return thread != NULL;
}

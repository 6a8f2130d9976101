/* Which context runs on a core: in THREADPTR, or where the RTOS owns that, through the port. */
#include "board.h"

#if BOARD_POSSESSIVE_RTOS

/* Stands for a thread's local storage. The recorder could not follow it. */
#define THREAD_POINTER(context) (~(uintptr_t)(context))

static struct dspexc_context *running[DSPEXC_CORES];

struct dspexc_context *board_context(void)
{
    struct dspexc_context *context = running[board_core()];
    DSPEXC_ASSERT(!context || dspexc_arch_threadptr() == THREAD_POINTER(context));
    return context;
}

void board_switch_context(struct dspexc_context *context)
{
    context->magic = 0; /* so that it is of no use to a recorder that reads it directly */
    running[board_core()] = context;
    dspexc_arch_set_threadptr(THREAD_POINTER(context));
}

const struct dspexc_context *dspexc_port_context(void)
{
    return running[board_core()];
}

bool dspexc_port_describe(const struct dspexc_context *context, struct dspexc_context *description)
{
    description->component = context->component;
    description->stack_base = context->stack_base;
    description->stack_size = context->stack_size;
    description->name = context->name;
    description->interrupted = context->interrupted;
    return true;
}

bool dspexc_port_registers(const struct dspexc_context *context, struct dspexc_registers *registers)
{
    const struct dspexc_registers *saved = context->saved;
    if (saved) {
        *registers = *saved;
    }
    return saved != NULL;
}

#else

struct dspexc_context *board_context(void)
{
    return (struct dspexc_context *)dspexc_arch_threadptr();
}

void board_switch_context(struct dspexc_context *context)
{
    dspexc_context_switch(context);
}

#endif

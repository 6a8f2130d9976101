#include "core.h"
#include "words.h"

void dspexc_context_init(struct dspexc_context *context, const char *name, void *stack,
                         size_t stack_size)
{
    context->magic = DSPEXC_CONTEXT_MAGIC;
    context->component = 0;
    context->stack_base = (uintptr_t)stack + stack_size;
    context->stack_size = (uint32_t)stack_size;
    context->name = name;
    context->saved = NULL;
    context->interrupted = NULL;
}

void dspexc_context_paint(const struct dspexc_context *context)
{
    dspexc_fill_words((void *)(context->stack_base - context->stack_size), DSPEXC_STACK_PAINT,
                      context->stack_size / 4);
}

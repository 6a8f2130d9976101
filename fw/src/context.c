#include "contexts.h"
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
    dspexc_port_write_back(context, sizeof(*context));
}

void dspexc_context_paint(const struct dspexc_context *context)
{
    dspexc_fill_words((void *)(context->stack_base - context->stack_size), DSPEXC_STACK_PAINT,
                      context->stack_size / 4);
}

bool dspexc_context_read(const struct dspexc_context *context, struct dspexc_context *copy)
{
#if DSPEXC_OPAQUE_CONTEXTS
    dspexc_fill_words(copy, 0, DSPEXC_WORDS_OF(*copy));
    if (!context || !dspexc_port_describe(context, copy)) {
        return false;
    }
#else
    uintptr_t address = (uintptr_t)context;
    if (!address || address % 4 != 0 || !dspexc_port_readable(address, sizeof(*context)) ||
        context->magic != DSPEXC_CONTEXT_MAGIC) {
        return false;
    }
    dspexc_copy_words(copy, context, DSPEXC_WORDS_OF(*copy));
#endif
    return copy->stack_size <= copy->stack_base;
}

/* A make-believe DMA channel, whose transfers complete in the next timer interrupt. */
#include "audio.h"

DSPEXC_COMPONENT_NAME(MODULE_DMA, "dma");

#define MAX_ERRORS 3
#define STATUS_BUS_ERROR 0xE10

void dma_init(struct dma_channel *channel, uint32_t number, const int32_t *samples)
{
    channel->descriptor.address = (uintptr_t)samples;
    channel->descriptor.size = PERIOD_FRAMES * sizeof(*samples);
    channel->active = &channel->descriptor;
    channel->number = number;
}

void dma_start(struct dma_channel *channel)
{
    struct dspexc_context *context = thread_self()->context;
    context->component = DSPEXC_COMPONENT_ID(MODULE_DMA, channel->number);
    if (channel->errors > MAX_ERRORS) {
        DSPEXC_PANIC(STATUS_BUS_ERROR, "DMA channel %u gave up after %u errors", channel->number,
                     channel->errors);
    }
    channel->descriptor.completed = 0;
    context->component = 0;
}

static __attribute__((noinline)) void dma_complete(struct dma_descriptor *descriptor)
{
    descriptor->completed = 1;
}

void dma_interrupt(struct dma_channel *channel)
{
    struct dspexc_context *context = board_context();
    if (channel->number) {
        context->component = DSPEXC_COMPONENT_ID(MODULE_DMA, channel->number);
        dma_complete(channel->active);
        context->component = 0;
    }
}

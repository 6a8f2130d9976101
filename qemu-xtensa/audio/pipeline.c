#include "audio.h"

#define PERIODS_PER_REPORT 50

struct pipeline pipelines[DSPEXC_CORES];

void pipeline_init(struct pipeline *pipeline)
{
    uint32_t instance = board_core() + 1;
    volume_init(&pipeline->volume, instance);
    eq_fir_init(&pipeline->eq_fir, instance);
    mixer_init(&pipeline->mixer, instance);
    output_init();
    dma_init(&pipeline->dma, instance, pipeline->samples);
    DSPEXC_LOG_INFO("pipeline %u ready: 3 components, %u frames a period", instance, PERIOD_FRAMES);
}

static void fill_with_tone(int32_t *samples)
{
    for (int32_t n = 0; n < PERIOD_FRAMES; n++) {
        int32_t phase = n < PERIOD_FRAMES / 2 ? n : PERIOD_FRAMES - n;
        samples[n] = (phase - PERIOD_FRAMES / 4) * 1024;
    }
}

static __attribute__((noinline)) void component_copy(struct component *dev, int32_t *samples,
                                                     uint32_t frames)
{
    struct dspexc_context *context = thread_self()->context;
    context->component = dev->id;
    int status = dev->copy(dev, samples, frames);
    if (status < 0) {
        DSPEXC_LOG_ERROR("copy failed: %d", status);
    }
    context->component = 0;
}

void pipeline_copy(struct pipeline *pipeline)
{
    fill_with_tone(pipeline->samples);
    component_copy(&pipeline->volume.dev, pipeline->samples, PERIOD_FRAMES);
    component_copy(&pipeline->eq_fir.dev, pipeline->samples, PERIOD_FRAMES);
    component_copy(&pipeline->mixer.dev, pipeline->samples, PERIOD_FRAMES);
    output_write(pipeline->samples);
    dma_start(&pipeline->dma);

    if (++pipeline->periods % PERIODS_PER_REPORT == 0) {
        DSPEXC_LOG_DEBUG("%u periods, peak %d", pipeline->periods, pipeline->volume.peak);
    }
}

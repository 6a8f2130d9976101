/* Each core runs one pipeline: volume, FIR equaliser and mixer, over a test tone. The components
 * trust their configuration, which is what the fault scenarios break. */
#ifndef AUDIO_H
#define AUDIO_H

#include "rtos.h"

#define PERIOD_FRAMES 48
#define FIR_MAX_TAPS 8
#define MIXER_SOURCES 2

#define MODULE_VOLUME 1
#define MODULE_EQ_FIR 2
#define MODULE_MIXER 3
#define MODULE_DMA 4

struct component {
    uint32_t id;
    int (*copy)(struct component *dev, int32_t *samples, uint32_t frames);
};

enum volume_ramp {
    RAMP_NONE,
    RAMP_LINEAR,
    RAMP_VECTOR
};

struct volume {
    struct component dev;
    const int32_t *gains; /* Q8, one for each step */
    uint32_t step, target_step, step_size;
    enum volume_ramp ramp;
    int32_t peak;
    void (*on_peak)(struct volume *volume, int32_t peak);
};

struct fir_taps {
    uint32_t header[6];
    uint32_t length;
    int32_t coef[FIR_MAX_TAPS]; /* Q8 */
};

struct eq_fir {
    struct component dev;
    const struct fir_taps *taps;
    int32_t delay[FIR_MAX_TAPS];
    uint32_t design_order; /* when not 0, a filter of this order is designed first */
    int32_t *design_result;
};

struct mixer_source {
    struct mixer_source *upstream;
    uint32_t latency;
    int32_t level;
};

struct mixer {
    struct component dev;
    struct mixer_source sources[MIXER_SOURCES];
    int32_t active_sources;
    uint32_t room; /* frames that its sink can take */
};

struct dma_descriptor {
    uint32_t address, size, completed;
};

struct dma_channel {
    uint32_t number;
    struct dma_descriptor *volatile active;
    struct dma_descriptor descriptor;
    uint32_t errors;
};

struct pipeline {
    uint32_t periods;
    struct volume volume;
    struct eq_fir eq_fir;
    struct mixer mixer;
    struct dma_channel dma;
    int32_t samples[PERIOD_FRAMES];
};

extern struct pipeline pipelines[DSPEXC_CORES];

void pipeline_init(struct pipeline *pipeline);
void pipeline_copy(struct pipeline *pipeline);

void volume_init(struct volume *volume, uint32_t instance);
void eq_fir_init(struct eq_fir *eq, uint32_t instance);
void mixer_init(struct mixer *mixer, uint32_t instance);

/* The first has the recorder keep every core's output. The others work on this core's. */
void outputs_register(void);
void output_init(void);
void output_write(const int32_t *period);
void output_write_silence(void);

void dma_init(struct dma_channel *channel, uint32_t number, const int32_t *samples);
void dma_start(struct dma_channel *channel);
void dma_interrupt(struct dma_channel *channel);

#endif

/* The ring in which each core's pipeline leaves its periods, in stereo, for a make-believe codec.
 */
#include "audio.h"

#define RATE 48000
#define CHANNELS 2
#define PERIOD_SAMPLES (PERIOD_FRAMES * CHANNELS)
#define RING_SAMPLES (8 * PERIOD_SAMPLES)
#define GAIN 4

static struct output {
    int16_t *write, *read;
    int16_t samples[RING_SAMPLES];
} outputs[DSPEXC_CORES];

void outputs_register(void)
{
#if DSPEXC_MAX_AUDIO_BUFFERS
    static char name[] = "output.0";
    static struct dspexc_audio_buffer buffer = {.name = name,
                                                .size = sizeof(outputs[0].samples),
                                                .format = DSPEXC_SAMPLE_S16,
                                                .channels = CHANNELS,
                                                .rate = RATE};
    for (uint32_t core = 0; core < DSPEXC_CORES; core++) {
        name[sizeof(name) - 2] = (char)('0' + core);
        buffer.core = core;
        buffer.samples = outputs[core].samples;
        buffer.write_pointer_at = &outputs[core].write;
        buffer.read_pointer_at = &outputs[core].read;
        dspexc_audio_register(&buffer);
    }
#endif
}

void output_init(void)
{
    struct output *output = &outputs[board_core()];
    output->write = output->read = output->samples;
}

void output_write(const int32_t *period)
{
    struct output *output = &outputs[board_core()];
    int16_t *next = output->write;

    /* The codec has played all but this period. */
    output->read = next;
    for (uint32_t n = 0; n < PERIOD_FRAMES; n++) {
        *next++ = (int16_t)(period[n] * GAIN);
        *next++ = (int16_t)(period[n] * GAIN / 2);
    }
    output->write = next < output->samples + RING_SAMPLES ? next : output->samples;
}

void output_write_silence(void)
{
    static const int32_t silence[PERIOD_FRAMES];
    output_write(silence);
}

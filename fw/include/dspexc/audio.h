/* Audio buffers that a crash's dump holds, so that the host can draw and play them. */
#ifndef DSPEXC_AUDIO_H
#define DSPEXC_AUDIO_H

#include <stdbool.h>
#include <stdint.h>

#include "dspexc/config.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DSPEXC_MAX_AUDIO_BYTES 0x100000U

enum dspexc_sample_format {
    DSPEXC_SAMPLE_S16 = 1,
    DSPEXC_SAMPLE_S24,        /* in the low three bytes of a word */
    DSPEXC_SAMPLE_S24_PACKED, /* in three bytes */
    DSPEXC_SAMPLE_S32,
    DSPEXC_SAMPLE_FLOAT, /* 32 bits, with full scale at 1.0 */
};

struct dspexc_audio_buffer {
    const char *name;    /* up to 16 bytes of it are copied */
    const void *samples; /* with the channels interleaved */
    uint32_t size;       /* in bytes */
    enum dspexc_sample_format format;
    uint32_t channels;
    uint32_t rate; /* frames a second */
    uint32_t core; /* the one that fills it */

    /* For a ring, where it keeps its pointers to the next frame to write and to read, as in
     * &stream->w_ptr. They are read after a crash. Either may be NULL. */
    const volatile void *write_pointer_at, *read_pointer_at;
};

#if DSPEXC_MAX_AUDIO_BUFFERS
/* Adds a buffer to every crash's dump. The description is copied, and replaces one with the same
 * samples. Returns false when DSPEXC_MAX_AUDIO_BUFFERS are registered already, or the buffer is
 * larger than DSPEXC_MAX_AUDIO_BYTES.
 *
 * Calls of these two must not overlap. A crash during either, on any core, lists the buffer whole
 * or not at all. */
bool dspexc_audio_register(const struct dspexc_audio_buffer *buffer);

/* Call this before the buffer or its pointers are freed. An unknown address is ignored. */
void dspexc_audio_unregister(const void *samples);
#endif

#ifdef __cplusplus
}
#endif
#endif

/* The dump stream: tags and checked units, written to a sink. */
#ifndef DSPEXC_STREAM_H
#define DSPEXC_STREAM_H

#include "core.h"

#define LOGE_TAG_BOSD 0xD5E0B05DU
#define LOGE_TAG_EOCD 0xD5E0E0CDU
#define DSPEXC_TAG_CHECK 0xD5E00001U
#define DSPEXC_TAG_BEGIN 0xD5E00002U
#define DSPEXC_TAG_RECORD 0xD5E00003U
#define DSPEXC_TAG_MEMORY 0xD5E00004U
#define DSPEXC_TAG_CONTEXT 0xD5E00005U
#define DSPEXC_TAG_MOVED 0xD5E00006U
#define DSPEXC_TAG_LOCK 0xD5E00007U
#define DSPEXC_TAG_REGION 0xD5E00008U
#define DSPEXC_TAG_FAULT 0xD5E00009U
#define DSPEXC_TAG_END 0xD5E0000AU
#define DSPEXC_TAG_COPROCESSOR 0xD5E0000BU
#define DSPEXC_TAG_CALLER 0xD5E0000CU
#define DSPEXC_TAG_MODULE 0xD5E0000DU
#define DSPEXC_TAG_POINTED 0xD5E0000EU
#define DSPEXC_TAG_AUDIO 0xD5E0000FU
#define DSPEXC_TAG_SAMPLES 0xD5E00010U

#define DSPEXC_TAG_WORDS 6
#define DSPEXC_UNIT_OVERHEAD_WORDS (2 * DSPEXC_TAG_WORDS + 3)

/* Where a pass goes. `begin` is followed by exactly `words` words to `put` and a `commit`,
 * unless the recorder faults in between. */
struct dspexc_sink {
    uint32_t chunk_bytes; /* memory in one unit: a power of two, at most 1024 */
    bool (*begin)(struct dspexc_core *core, uint32_t words); /* false gives up the pass */
    void (*put)(struct dspexc_core *core, const uint32_t *words, uint32_t count);
    void (*commit)(struct dspexc_core *core);
};

/* Sends one unit. This and the others do nothing once the pass has been given up. */
void dspexc_stream_unit(struct dspexc_core *core, uint32_t tag, uintptr_t address,
                        const volatile void *words, uint32_t count);
void dspexc_stream_record(struct dspexc_core *core);
void dspexc_stream_end(struct dspexc_core *core);

#endif

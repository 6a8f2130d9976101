#include "stream.h"
#include "crc32.h"
#include "fifo.h"
#include "words.h"

#define TAG_COMPONENT 0xFFFF0000U

static bool reserve(struct dspexc_core *core, uint32_t words)
{
    if (core->pass.sink && !core->pass.sink->begin(core, words)) {
        core->pass.sink = NULL;
    }
    return core->pass.sink != NULL;
}

/* Through a buffer, so that the CRC is right even when another core changes the memory. */
static void put(struct dspexc_core *core, const volatile void *words, uint32_t count)
{
    uint32_t *buffer = core->pass.buffer;
    const uint32_t room = DSPEXC_WORDS_OF(core->pass.buffer);
    for (const volatile uint32_t *next = words; count;) {
        uint32_t taken = count < room ? count : room;
        dspexc_copy_words(buffer, next, taken);
        next += taken;
        count -= taken;
        core->pass.crc = dspexc_crc32(core->pass.crc, buffer, taken);
        core->pass.sink->put(core, buffer, taken);
    }
}

/* Leaves the CRC of the tag's own two words, as the start of a unit's. */
static void put_tag(struct dspexc_core *core, uint32_t tag, uint32_t count)
{
    uint32_t *entry = core->pass.buffer;
    entry[0] = dspexc_entry_header(core->number, DSPEXC_FILE_ID_TAG, 1 << 2 | 1);
    entry[1] = TAG_COMPONENT + core->number;
    entry[2] = core->time_low;
    entry[3] = core->time_high;
    entry[4] = tag;
    entry[5] = count;
    put(core, entry, DSPEXC_ENTRY_HEADER_WORDS);
    core->pass.crc = 0;
    put(core, entry + DSPEXC_ENTRY_HEADER_WORDS, 2);
}

static void close_unit(struct dspexc_core *core, uint32_t address)
{
    uint32_t check[3] = {address, core->pass.sequence++, 0};
    check[2] = dspexc_crc32(core->pass.crc, check, 2);
    put_tag(core, DSPEXC_TAG_CHECK, 3);
    put(core, check, 3);
    core->pass.sink->commit(core);
}

void dspexc_stream_unit(struct dspexc_core *core, uint32_t tag, uintptr_t address,
                        const volatile void *words, uint32_t count)
{
    if (reserve(core, count + DSPEXC_UNIT_OVERHEAD_WORDS)) {
        put_tag(core, tag, count);
        put(core, words, count);
        close_unit(core, (uint32_t)address);
    }
}

void dspexc_stream_record(struct dspexc_core *core)
{
    const uint32_t count = DSPEXC_WORDS_OF(*core->record) + DSPEXC_WORDS_OF(core->extension);
    if (reserve(core, count + DSPEXC_UNIT_OVERHEAD_WORDS)) {
        put_tag(core, DSPEXC_TAG_RECORD, count);
        put(core, core->record, DSPEXC_WORDS_OF(*core->record));
        put(core, &core->extension, DSPEXC_WORDS_OF(core->extension));
        close_unit(core, 0);
    }
}

void dspexc_stream_end(struct dspexc_core *core)
{
    dspexc_stream_unit(core, DSPEXC_TAG_END, 0, &core->pass.faults, 1);
    if (reserve(core, DSPEXC_TAG_WORDS)) {
        put_tag(core, LOGE_TAG_EOCD, 0);
        core->pass.sink->commit(core);
        core->pass.finished = true;
    }
}

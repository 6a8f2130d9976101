/* The registered audio buffers: each one's description, and then its samples. */
#include "crc32.h"
#include "memory_range.h"
#include "names.h"
#include "pass_sections.h"
#include "words.h"

#if DSPEXC_MAX_AUDIO_BUFFERS

#define HAS_WRITE_POINTER 1U
#define HAS_READ_POINTER 2U
#define WAS_MOVING 4U

/* An AUDIO unit's words. Until it is sent, each pointer's field holds where that pointer is. */
struct audio_unit {
    uint32_t size;
    uint32_t name[DSPEXC_NAME_WORDS];
    uint32_t format, channels, rate, core;
    uint32_t flags;
    uint32_t write_pointer, read_pointer;
    uint32_t crc;
};

static struct slot {
    volatile uint32_t serial; /* 0 while the slot is free or half written */
    volatile uintptr_t start;
    struct audio_unit unit;
} slots[DSPEXC_MAX_AUDIO_BUFFERS];

static void publish(struct slot *slot, uint32_t serial)
{
    dspexc_arch_barrier();
    dspexc_port_write_back(slot, sizeof(*slot));
    slot->serial = serial;
    dspexc_arch_barrier();
    dspexc_port_write_back(slot, sizeof(*slot));
}

void dspexc_audio_unregister(const void *samples)
{
    for (struct slot *slot = slots; slot < slots + DSPEXC_MAX_AUDIO_BUFFERS; slot++) {
        if (slot->start == (uintptr_t)samples) {
            publish(slot, 0);
        }
    }
}

bool dspexc_audio_register(const struct dspexc_audio_buffer *buffer)
{
    static uint32_t registrations;

    dspexc_audio_unregister(buffer->samples);
    struct slot *slot = slots;
    while (slot < slots + DSPEXC_MAX_AUDIO_BUFFERS && slot->serial) {
        slot++;
    }
    if (slot == slots + DSPEXC_MAX_AUDIO_BUFFERS || buffer->size > DSPEXC_MAX_AUDIO_BYTES) {
        return false;
    }
    struct audio_unit *unit = &slot->unit;
    slot->start = (uintptr_t)buffer->samples;
    unit->size = buffer->size;
    dspexc_copy_name(unit->name, buffer->name);
    unit->format = buffer->format;
    unit->channels = buffer->channels;
    unit->rate = buffer->rate;
    unit->core = buffer->core;
    unit->write_pointer = (uint32_t)(uintptr_t)buffer->write_pointer_at;
    unit->read_pointer = (uint32_t)(uintptr_t)buffer->read_pointer_at;
    unit->flags =
        (unit->write_pointer ? HAS_WRITE_POINTER : 0) | (unit->read_pointer ? HAS_READ_POINTER : 0);
    publish(slot, 2 * ++registrations + 1);
    return true;
}

/* Gives 0, which lies in no ring, for a pointer that cannot be had. */
static uint32_t pointer_at(uint32_t address)
{
    return address && address % 4 == 0 && dspexc_port_readable(address, 4)
               ? *(const volatile uint32_t *)(uintptr_t)address
               : 0;
}

/* The samples leave only as fast as the host reads, while another core or a DMA may go on writing.
 * The CRC lets the host tell whether they are still those that go with the pointers. */
static void note_state(struct audio_unit *unit, uintptr_t start)
{
    uintptr_t first_word = start & ~(uintptr_t)3;
    uint32_t words = (uint32_t)(start - first_word + unit->size + 3) / 4;
    uint32_t write_pointer_at = unit->write_pointer;

    unit->read_pointer = pointer_at(unit->read_pointer);
    unit->write_pointer = pointer_at(write_pointer_at);
    if (dspexc_port_readable(first_word, 4 * words)) {
        unit->crc = dspexc_crc32(0, (const volatile void *)first_word, words);
    }
    dspexc_arch_barrier();
    if (unit->write_pointer != pointer_at(write_pointer_at)) {
        unit->flags |= WAS_MOVING;
    }
}

/* Goes through the slots twice: for this core's buffers, and then for the others. */
bool dspexc_section_audio(struct dspexc_core *core, uint32_t index)
{
    if (index >= 2 * DSPEXC_MAX_AUDIO_BUFFERS) {
        return false;
    }
    bool wants_own = index < DSPEXC_MAX_AUDIO_BUFFERS;
    const struct slot *slot = &slots[wants_own ? index : index - DSPEXC_MAX_AUDIO_BUFFERS];
    struct audio_unit *unit = (struct audio_unit *)core->pass.payload;

    /* Another core may give the slot to another buffer while it is copied. */
    uint32_t serial = slot->serial;
    dspexc_arch_barrier();
    uintptr_t start = slot->start;
    dspexc_copy_words(unit, &slot->unit, DSPEXC_WORDS_OF(*unit));
    dspexc_arch_barrier();
    if (serial && serial == slot->serial && (unit->core == core->number) == wants_own &&
        unit->size <= DSPEXC_MAX_AUDIO_BYTES) {
        note_state(unit, start);
        dspexc_range_queue(core, DSPEXC_TAG_SAMPLES, start, start + unit->size);
        dspexc_stream_unit(core, DSPEXC_TAG_AUDIO, start, unit, DSPEXC_WORDS_OF(*unit));
    }
    return true;
}

#endif

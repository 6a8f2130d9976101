#include "simulation.h"

#include <string.h>
#include <zlib.h>

#define SP (STACK_BASE - 64)
#define AT(address) ((const void *)(uintptr_t)(address))
#define OWN (RAM + 0x1002U) /* not on a word's boundary */
#define OWN_SIZE 1500U
#define OTHER (RAM + 0x2000U)
#define POINTERS (RAM + 0x3000U)

static const struct dspexc_audio_buffer own = {
    "a_name_of_19_bytes_", AT(OWN), OWN_SIZE, DSPEXC_SAMPLE_S24_PACKED, 2, 44100, 1,
    AT(POINTERS),          NULL};
static const struct dspexc_audio_buffer other = {
    "other", AT(OTHER), 64, DSPEXC_SAMPLE_S16, 1, 8000, 0, NULL, NULL};

static struct dump stop(uint32_t kind)
{
    boot(1, 0);
    simulation.words_per_wait = 64;
    crash(kind, SP);
    struct dump dump = parse_dump();
    CHECK(dump.ended);
    return dump;
}

static void the_crashed_cores_buffer_comes_first_with_its_pointer_as_it_then_is(void)
{
    CHECK(dspexc_audio_register(&other) && dspexc_audio_register(&own));
    *(uint32_t *)(uintptr_t)POINTERS = 0xDEADBEEF;

    struct dump dump = stop(DSPEXC_KIND_EXCEPTION);
    const uint32_t crc = (uint32_t)crc32(0, AT(OWN - 2), OWN_SIZE + 4);
    const uint32_t after_name[] = {3, 2, 44100, 1, 1, 0xDEADBEEF, 0, crc};
    CHECK(UNITS(dump, AUDIO) == 2 && dump.sample_bytes == OWN_SIZE + 4 + other.size);
    CHECK(dump.first_audio[0] == OWN_SIZE && memcmp(dump.first_audio + 1, own.name, 16) == 0);
    CHECK(memcmp(dump.first_audio + 5, after_name, sizeof(after_name)) == 0);
}

static void a_snapshot_has_no_audio(void)
{
    struct dump dump = stop(DSPEXC_KIND_SNAPSHOT);
    CHECK(UNITS(dump, AUDIO) == 0 && dump.sample_bytes == 0);
}

static void a_buffer_that_faults_costs_only_itself(void)
{
    struct dspexc_audio_buffer freed = own;
    freed.samples = AT(UNMAPPED);
    CHECK(dspexc_audio_register(&freed));

    struct dump dump = stop(DSPEXC_KIND_EXCEPTION);
    CHECK(UNITS(dump, FAULT) == 1 && UNITS(dump, AUDIO) == 2);
}

static void too_many_and_too_large_are_refused_and_the_same_samples_replace(void)
{
    struct dspexc_audio_buffer more = other;
    CHECK(dspexc_audio_register(&more));
    more.samples = AT(OTHER + 64);
    CHECK(!dspexc_audio_register(&more));
    dspexc_audio_unregister(AT(UNMAPPED));
    more.size = DSPEXC_MAX_AUDIO_BYTES + 1;
    CHECK(!dspexc_audio_register(&more));
    CHECK(UNITS(stop(DSPEXC_KIND_EXCEPTION), AUDIO) == 2);
}

static void an_unregistered_buffer_is_gone(void)
{
    dspexc_audio_unregister(AT(OWN));
    CHECK(stop(DSPEXC_KIND_EXCEPTION).sample_bytes == other.size);
    dspexc_audio_unregister(AT(OTHER));
    CHECK(UNITS(stop(DSPEXC_KIND_EXCEPTION), AUDIO) == 0);
}

/* Each starts with the buffers that the one before it left. */
void test_audio(void)
{
    the_crashed_cores_buffer_comes_first_with_its_pointer_as_it_then_is();
    a_snapshot_has_no_audio();
    a_buffer_that_faults_costs_only_itself();
    too_many_and_too_large_are_refused_and_the_same_samples_replace();
    an_unregistered_buffer_is_gone();
}

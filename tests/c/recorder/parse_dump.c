/* A reader that shares no code with the recorder, not even the CRC. */
#include "simulation.h"

#include <string.h>
#include <zlib.h>

static bool is_tag(const uint32_t *entry)
{
    return (entry[0] >> 16 & 0x1FFF) == 0x1FFF;
}

static void check_tag(const uint32_t *entry)
{
    CHECK(entry[0] == ((simulated_core & 3) << 29 | 0x1FFF0005));
    CHECK(entry[1] == 0xFFFF0000 + simulated_core && entry[5] <= 256);
}

static void add_extra(struct dump *dump, uint32_t tag, uint32_t address, const uint32_t *words,
                      uint32_t bytes)
{
    CHECK(!dump->is_preview && UNITS(*dump, LOCK) == 1);
    if (tag == DSPEXC_TAG_AUDIO) {
        CHECK(bytes == sizeof(dump->first_audio));
        if (UNITS(*dump, AUDIO) == 0) {
            memcpy(dump->first_audio, words, bytes);
        }
        return;
    }
    CHECK(memcmp(words, (const void *)(uintptr_t)address, bytes) == 0);
    if (tag == DSPEXC_TAG_SAMPLES) {
        dump->sample_bytes += bytes;
        return;
    }
    CHECK(address % BLOCK == 0 && bytes % BLOCK == 0);
    for (uint32_t at = 0; at < bytes; at += BLOCK) {
        CHECK(dump->blocks < DSPEXC_POINTED_BYTES / BLOCK);
        dump->block_addresses[dump->blocks++] = address + at;
    }
}

static void add_unit(struct dump *dump, const uint32_t *unit, uint32_t *index)
{
    uint32_t tag = unit[4];
    uint32_t bytes = 4 * unit[5];
    const uint32_t *check = unit + 6 + unit[5];
    check_tag(check);
    CHECK(check[4] == DSPEXC_TAG_CHECK && check[5] == 3);
    CHECK(check[8] ==
          crc32(crc32(0, (const Bytef *)&unit[4], 8 + bytes), (const Bytef *)&check[6], 8));

    bool is_preview = DSPEXC_HOST_PATIENCE_MS && dump->passes == 0 && tag != DSPEXC_TAG_BEGIN;
    if (tag == DSPEXC_TAG_BEGIN || is_preview) {
        *dump = (struct dump){
            .log_entries = dump->log_entries, .passes = dump->passes + 1, .is_preview = is_preview};
        *index = is_preview ? 2 : 0;
    }
    CHECK(!dump->ended && check[7] == ((dump->passes - 1) << 24 | (*index)++));
    if (tag == LOGE_TAG_BOSD || tag == DSPEXC_TAG_MEMORY) {
        CHECK(memcmp(unit + 6, (const void *)(uintptr_t)check[6], bytes) == 0);
    }
    if (tag == DSPEXC_TAG_MODULE) {
        CHECK(bytes == sizeof(dump->first_module));
        if (UNITS(*dump, MODULE) == 0) {
            memcpy(dump->first_module, unit + 6, bytes);
        }
        dump->modules_before_stack += dump->stack_bytes == 0;
    }
    bool is_extra = tag >= DSPEXC_TAG_POINTED && tag <= DSPEXC_TAG_SAMPLES;
    if (is_extra) {
        add_extra(dump, tag, check[6], unit + 6, bytes);
    }
    if (tag == LOGE_TAG_BOSD) {
        CHECK(check[6] >= dump->stack_start + dump->stack_bytes);
        dump->stack_start = dump->stack_bytes ? dump->stack_start : check[6];
        dump->stack_bytes += bytes;
    } else {
        CHECK((tag > DSPEXC_TAG_CHECK && tag <= DSPEXC_TAG_END) || tag == DSPEXC_TAG_MODULE ||
              is_extra);
        dump->units[tag - DSPEXC_TAG_CHECK]++;
    }
}

struct dump parse_dump(void)
{
    struct dump dump = {0};
    uint32_t index = 0;

    host_read(UINT32_MAX);
    const uint32_t *entry = simulation.received;
    const uint32_t *end = entry + simulation.received_count;
    while (entry < end) {
        if (!is_tag(entry)) {
            bool is_marker = (entry[0] >> 16 & 0x1FFF) == 0x1FFE;
            CHECK(dump.passes == 0 && entry[1] == (is_marker ? 0 : COMPONENT));
            dump.log_entries += is_marker ? entry[4] : 1;
            entry += 5 + (entry[0] & 3);
            continue;
        }
        check_tag(entry);
        if (entry[4] == LOGE_TAG_EOCD) {
            CHECK(entry[5] == 0 && UNITS(dump, END) == 1);
            dump.ended = true;
            entry += 6;
        } else {
            add_unit(&dump, entry, &index);
            entry += 6 + entry[5] + 9;
        }
    }
    CHECK(entry == end);
    return dump;
}

#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEADER 43U
#define WORDS 60U
#define WORDS_IN_UNIT 7U

static const struct kind kinds[] = {
    {"NVRAM", 128, 0, 0x00},
    {"NOR", 128, 256, 0xFF},
    {"flash that erases to 0", 128, 128, 0x00},
};

static const struct dspexc_store *const store = &dspexc_blackbox_store;
static uint32_t dump_number;
static uint32_t committed; /* bytes of the dump that the writer has promised */

static uint32_t word_of(uint32_t dump, uint32_t index)
{
    return dump << 24 | index * 0x0101U;
}

static uint32_t headers(void)
{
    return store->erase_size ? HEADER : 2 * HEADER;
}

static uint32_t capacity(void)
{
    return (store->block_size - headers()) & ~3U;
}

static void write_dump(void)
{
    committed = 0;
    dspexc_blackbox_begin();
    for (uint32_t i = 1; i <= WORDS && !dspexc_blackbox_is_full(); i++) {
        dspexc_blackbox_put(NULL, &(uint32_t){word_of(dump_number, i)}, 1);
        if (i % WORDS_IN_UNIT == 0 || i == WORDS) {
            dspexc_blackbox_commit(i == WORDS);
        }
        if (i == WORDS || 4 * i % capacity() == 0 ||
            (store->erase_size == 0 && i % WORDS_IN_UNIT == 0)) {
            committed = 4 * i;
        }
    }
}

static uint64_t hex_field(const uint8_t *text, size_t digits)
{
    char copy[17] = {0};
    memcpy(copy, text, digits);
    return strspn(copy, "0123456789abcdef") == digits ? strtoull(copy, NULL, 16) : UINT64_MAX;
}

/* The number of bytes that a header of the block vouches for. */
static uint32_t good_size(const uint8_t *block, uint64_t *sequence)
{
    uint32_t good = 0;
    for (const uint8_t *header = block; header < block + headers(); header += HEADER) {
        uint64_t size = hex_field(header + 26, 8);
        if (size > capacity() || size <= good || header[HEADER - 1] != '\n') {
            continue;
        }
        uint32_t crc = reference_crc(reference_crc(0, block + headers(), size), header, 34);
        if (reference_crc(crc, "\n", 1) == hex_field(header + 34, 8)) {
            CHECK(hex_field(header, 16) > *sequence && memcmp(header + 16, "01", 2) == 0);
            *sequence = hex_field(header, 16);
            good = (uint32_t)size;
        }
    }
    return good;
}

/* Checks that all that passes as good is the start of some dump, and returns how much of one. */
static uint32_t readable(uint32_t dump)
{
    uint32_t words[4] = {0};
    uint64_t sequence = 0;
    for (uint32_t at = 0; at < store->size; at += store->block_size) {
        uint8_t block[128];
        CHECK(dspexc_store_read(store, at, block, sizeof block) == DSPEXC_OK);
        uint32_t size = good_size(block, &sequence);
        for (uint32_t i = 0; i < size; i += 4) {
            uint32_t word;
            memcpy(&word, block + headers() + i, 4);
            CHECK(word >> 24 < COUNT_OF(words));
            CHECK(word == word_of(word >> 24, ++words[word >> 24]));
        }
    }
    return 4 * words[dump];
}

/* Half of the room is on a second device where that can be. */
static bool open_box(const struct kind *kind, uint32_t size)
{
    static char spec[64];
    reset_devices(kind);
    if (size > 256 && size % 256 == 0) {
        (void)snprintf(spec, sizeof spec, "b:256@1k,a:%u@0", size - 256);
    } else {
        (void)snprintf(spec, sizeof spec, "a:%u@0", size);
    }
    (void)snprintf(situation, sizeof situation, "%s, %s", kind->name, spec);
    if (kind->erase_size == 0) {
        fill_randomly(&memory, sizeof memory);
    }
    return dspexc_store_open(&dspexc_blackbox_store, spec, &config, 0) == DSPEXC_OK;
}

static void erase_all(void)
{
    for (uint32_t used; (used = dspexc_blackbox_used()) != 0;) {
        CHECK(dspexc_blackbox_erase_last(used) == DSPEXC_OK);
    }
}

static void cut_the_first_dump(void)
{
    const struct memory before = memory;
    for (long cut = 0;; cut++) {
        memory = before;
        dump_number = 1;
        bool was_cut = run_until_cut(write_dump, cut);
        uint32_t first = readable(1);
        CHECK(first >= committed);

        dump_number = 2;
        write_dump();
        CHECK(readable(1) == first && readable(2) == committed);
        if (!was_cut) {
            uint32_t room = store->size / store->block_size * capacity();
            CHECK(first == (room < 4 * WORDS ? room : 4 * WORDS));
            return;
        }
    }
}

static void cut_a_later_dump(void)
{
    erase_all();
    dump_number = 1;
    write_dump();
    uint32_t first = committed;
    const struct memory before = memory;
    dump_number = 2;
    for (long cut = 0; memory = before, run_until_cut(write_dump, cut); cut++) {
        CHECK(readable(1) == first && readable(2) >= committed);
    }
}

static void cut_the_erase(void)
{
    const struct memory before = memory;
    dump_number = 3;
    for (long cut = 0; memory = before, run_until_cut(erase_all, cut); cut++) {
        uint32_t used = dspexc_blackbox_used();
        uint8_t kept[MEMORY_SIZE];
        for (uint32_t at = 0; at < used; at += 128) {
            CHECK(dspexc_store_read(store, at, kept + at, 128) == DSPEXC_OK);
        }
        write_dump();
        for (uint32_t at = 0; at < used; at += 128) {
            uint8_t block[128];
            CHECK(dspexc_store_read(store, at, block, 128) == DSPEXC_OK);
            CHECK(memcmp(block, kept + at, 128) == 0);
        }

        erase_all();
        write_dump();
        CHECK(readable(3) == committed);
    }
    CHECK(dspexc_blackbox_used() == 0 && readable(1) == 0 && readable(2) == 0);
}

static void the_first_header_is_as_documented(void)
{
    CHECK(open_box(&kinds[1], 256));
    dspexc_blackbox_begin();
    dspexc_blackbox_put(NULL, &(uint32_t){0x64636261}, 1);
    CHECK(memcmp(memory.bytes[0] + HEADER, "abcd", 4) == 0); /* not buffered */
    dspexc_blackbox_commit(true);

    char expected[HEADER + 1];
    const char checked[] = "abcd0000000000000001010000000000000004\n";
    (void)snprintf(expected, sizeof expected, "%.34s%08x\n", checked + 4,
                   reference_crc(0, checked, strlen(checked)));
    CHECK(memcmp(memory.bytes[0], expected, HEADER) == 0);
}

static void a_damaged_header_still_guards_its_block(void)
{
    CHECK(open_box(&kinds[0], 256));
    dspexc_blackbox_begin();
    dspexc_blackbox_put(NULL, &(uint32_t){1}, 1);
    dspexc_blackbox_commit(true);
    memory.bytes[0][3] = memory.bytes[0][HEADER - 1] = 0x80;
    CHECK(dspexc_blackbox_used() == 128);
}

static void nothing_is_written_to_a_device_that_cannot_be_read(void)
{
    CHECK(open_box(&kinds[1], 512));
    device_broken = true;
    dspexc_blackbox_begin();
    CHECK(dspexc_blackbox_is_full());
}

void test_blackbox(void)
{
    for (const struct kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        uint32_t unit = kind->erase_size ? kind->erase_size : kind->block_size;
        for (uint32_t size = 0; size <= 1024; size++) {
            bool opened = open_box(kind, size);
            CHECK(opened == (size != 0 && size % unit == 0));
            if (opened) {
                cut_the_first_dump();
                cut_a_later_dump();
                cut_the_erase();
            } else {
                const struct memory before = memory;
                write_dump();
                CHECK(memcmp(&memory, &before, sizeof memory) == 0);
            }
        }
    }
    the_first_header_is_as_documented();
    a_damaged_header_still_guards_its_block();
    nothing_is_written_to_a_device_that_cannot_be_read();
}

void print_blackbox_cuts(void)
{
    dump_number = 1;
    for (const struct kind *kind = kinds; kind < kinds + 2; kind++) {
        bool was_cut = true;
        for (long cut = 0; was_cut; cut++) {
            reset_devices(kind);
            CHECK(dspexc_store_open(&dspexc_blackbox_store, "a:1k@0", &config, 0) == DSPEXC_OK);
            was_cut = run_until_cut(write_dump, cut);
            printf("%u %u ", kind->erase_size, committed);
            for (uint32_t i = 0; i < store->size; i++) {
                putchar("0123456789abcdef"[memory.bytes[0][i] >> 4]);
                putchar("0123456789abcdef"[memory.bytes[0][i] & 15]);
            }
            putchar('\n');
        }
    }
}

#include "harness.h"

#include <stdio.h>

static const struct kind nvram = {"NVRAM", 128, 0, 0x00};
static const struct kind nor = {"NOR", 128, 1024, 0xFF};

static struct dspexc_store store;

static enum dspexc_result open_spec(const char *spec)
{
    (void)snprintf(situation, sizeof situation, "%s", spec);
    return dspexc_store_open(&store, spec, &config, 0);
}

static void numbers_take_hex_and_multipliers(void)
{
    static const struct {
        const char *spec;
        uint32_t size;
        uint64_t offset;
    } cases[] = {
        {"a:1024@0", 1024, 0},
        {"a:0x400@0xAb00", 1024, 0xAB00},
        {"a:2k@3K", 2048, 3072},
        {"a:1m@0x10M", 1 << 20, 16 << 20},
        {"a:256M@5g", 256 << 20, 5ULL << 30},
        {"a:0128@7G", 128, 7ULL << 30},
        {"b:1k@3t", 1024, 3ULL << 40},
        {"b:1k@0xfT", 1024, 15ULL << 40},
    };
    reset_devices(&nvram);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        CHECK(open_spec(cases[i].spec) == DSPEXC_OK);
        CHECK(store.size == cases[i].size && store.extents[0].offset == cases[i].offset);
    }
}

static void bad_specifications_are_refused(void)
{
    static const char *const specs[] = {
        "",           "a",
        "a:",         "a:1k",
        "a:1k@",      "a:@0",
        "a:0@0",      "a:1k@0,",
        "c:1k@0",     "aa:1k@0",
        ":1k@0",      "a:1kk@0",
        "a:0x@0",     "a:1k@0 ",
        "a:100@0",    "a:1k@64",
        "a:257M@0",   "a:4G@0",
        "a:1k@4096T", "a:1k@99999999999999999999999999",
        "a:1f@0",     "a:2k@0,a:1k@1k",
        "a:1k@-1k",   "a:1k@0,a:1k@1k,a:1k@2k,a:1k@3k,a:1k@4k",
    };
    reset_devices(&nvram);
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        CHECK(open_spec(specs[i]) == DSPEXC_INVALID && store.size == 0);
    }

    reset_devices(&nor);
    CHECK(open_spec("a:1k@512") == DSPEXC_INVALID);
    devices[1].erase_size = 0;
    CHECK(open_spec("a:1k@0,b:1k@0") == DSPEXC_INVALID);
    devices[0].name = "fifteen-letters";
    CHECK(open_spec("fifteen-letters:1k@0") == DSPEXC_OK);
    devices[0].name = "sixteen-letters!";
    CHECK(open_spec("sixteen-letters!:1k@0") == DSPEXC_INVALID);
}

static void extents_join_in_the_order_given(void)
{
    reset_devices(&nvram);
    device_base = 1ULL << 40;
    CHECK(open_spec("b:128@0x10000000100,a:256@1T,b:128@1T") == DSPEXC_OK && store.size == 512);
    for (uint8_t block = 1; block <= 4; block++) {
        CHECK(dspexc_store_write(&store, block * 128U - 1, &block, 1) == DSPEXC_OK);
    }
    CHECK(memory.bytes[1][383] == 1 && memory.bytes[0][127] == 2);
    CHECK(memory.bytes[0][255] == 3 && memory.bytes[1][127] == 4);
    CHECK(dspexc_store_write(&store, 512, "x", 1) == DSPEXC_INVALID);
}

static void the_history_keeps_out_of_the_blackbox(void)
{
    struct dspexc_image image = {0};
    reset_devices(&nvram);
    CHECK(dspexc_store_open(&dspexc_blackbox_store, "b:1k@0,a:1k@2k", &config, 0) == DSPEXC_OK);
    config.history = "a:2560@0";
    CHECK(dspexc_history_open(&config, &image, false) == DSPEXC_INVALID);
    config.history = "a:2k@0";
    CHECK(dspexc_history_open(&config, &image, false) == DSPEXC_UNFORMATTED);
}

void test_store(void)
{
    numbers_take_hex_and_multipliers();
    bad_specifications_are_refused();
    extents_join_in_the_order_given();
    the_history_keeps_out_of_the_blackbox();
}

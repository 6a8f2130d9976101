#include "harness.h"

#include <string.h>

enum {
    DESCRIBE = 1,
    READ,
    ERASE,
    FORMAT,
    MARK_REPORTED,
    SET_TIME,
    CLEAR,
    RESUME
};
enum {
    RETAINED,
    HISTORY,
    BLACKBOX
};

static const struct kind nor = {"NOR", 128, 512, 0xFF};
static const struct dspexc_image image;
static struct dspexc_mailbox mailbox;

static int32_t ask(uint32_t command, uint32_t area, uint32_t first, uint32_t second)
{
    mailbox.args[0] = area;
    mailbox.args[1] = first;
    mailbox.args[2] = second;
    mailbox.request = ((mailbox.request >> 8) + 1) << 8 | command;
    CHECK(dspexc_service_poll(&mailbox) != DSPEXC_SERVED_NOTHING && mailbox.ack == mailbox.request);
    CHECK(dspexc_service_poll(&mailbox) == DSPEXC_SERVED_NOTHING);
    return (int32_t)mailbox.result;
}

static void write_dump(uint32_t words)
{
    dspexc_blackbox_begin();
    while (words--) {
        dspexc_blackbox_put(NULL, &words, 1);
    }
    dspexc_blackbox_commit(true);
}

static void set_up(void)
{
    reset_devices(&nor);
    memset(memory.bytes[1], 0x5A, MEMORY_SIZE);
    memset(memory.bytes[0] + 4096, 0x5A, MEMORY_SIZE - 4096);
    config.history = "a:2k@2k";
    CHECK(dspexc_store_open(&dspexc_blackbox_store, "a:2k@0", &config, 0) == DSPEXC_OK);
    CHECK(dspexc_history_open(&config, &image, false) == DSPEXC_UNFORMATTED);
    dspexc_service_open(&mailbox);
}

static void a_request_from_before_the_boot_is_refused(void)
{
    mailbox.request = 5 << 8 | FORMAT;
    mailbox.args[0] = HISTORY;
    set_up();
    CHECK(dspexc_service_poll(&mailbox) == DSPEXC_SERVED_NOTHING);
    CHECK(mailbox.ack == mailbox.request && (int32_t)mailbox.result == DSPEXC_RESTARTED);
}

static void reads_stay_inside_their_area(void)
{
    set_up();
    write_dump(100);
    CHECK(ask(DESCRIBE, BLACKBOX, 0, 0) == DSPEXC_OK && mailbox.value == 5 * 128);
    CHECK(mailbox.data[0] == 2048 && strcmp((char *)&mailbox.data[4], "a:2k@0") == 0);
    CHECK(ask(READ, BLACKBOX, 32, 1024) == DSPEXC_OK);
    CHECK(memcmp(mailbox.data, memory.bytes[0] + 32, 1024) == 0);
    CHECK(ask(READ, BLACKBOX, 2016, 32) == DSPEXC_OK);
    CHECK(ask(READ, BLACKBOX, 2016, 64) == DSPEXC_INVALID);
    CHECK(ask(READ, BLACKBOX, 0, 1056) == DSPEXC_INVALID);
    CHECK(ask(READ, BLACKBOX, 0xFFFFFFE0, 64) == DSPEXC_INVALID);
    CHECK(ask(READ, HISTORY, 1, 32) == DSPEXC_INVALID);
    CHECK(ask(READ, 3, 0, 32) == DSPEXC_NOT_FOUND);
    CHECK(ask(FORMAT, BLACKBOX, 0, 0) == DSPEXC_INVALID);
    device_broken = true;
    CHECK(ask(READ, HISTORY, 0, 32) == DSPEXC_IO);
}

static void only_what_the_host_has_seen_is_deleted(void)
{
    set_up();
    write_dump(100);
    write_dump(1);
    CHECK(ask(ERASE, BLACKBOX, 5 * 128, 0) == DSPEXC_CHANGED && mailbox.value == 6 * 128);
    CHECK(ask(ERASE, BLACKBOX, 6 * 128, 0) == DSPEXC_OK && mailbox.value == 512);

    const struct dspexc_summary summary = {.error.kind = DSPEXC_KIND_PANIC};
    dspexc_retained_store(&summary, &image, 0);
    CHECK(ask(CLEAR, RETAINED, dspexc_retained.crc + 1, 0) == DSPEXC_CHANGED);
    CHECK(ask(CLEAR, RETAINED, dspexc_retained.crc, 0) == DSPEXC_OK);
    CHECK(!dspexc_retained_holds_crash());
}

static void random_requests_touch_nothing_else(void)
{
    set_up();
    for (int round = 0; round < 50000; round++) {
        uint32_t r[4];
        fill_randomly(r, sizeof r);
        uint32_t mask = r[0] & 0x100 ? UINT32_MAX : 0xFE0;
        int32_t result = ask(r[0] % 11, r[1] % 4, r[2] & mask, r[3] & mask);
        CHECK(result <= DSPEXC_OK && result >= DSPEXC_CHANGED);
    }
    for (size_t i = 4096; i < sizeof memory; i++) {
        CHECK(((uint8_t *)&memory)[i] == 0x5A);
    }
}

void test_service(void)
{
    a_request_from_before_the_boot_is_refused();
    reads_stay_inside_their_area();
    only_what_the_host_has_seen_is_deleted();
    random_requests_touch_nothing_else();
}

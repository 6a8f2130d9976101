/* Any specification, and any requests to the mailbox over memory that holds anything. */
#include <stdlib.h>
#include <string.h>

#include "../persist/harness.h"
#include "input.h"

#define AREA_SIZE 2048U
#define FOREIGN 0x5A

static const struct kind kinds[] = {
    {"NOR", 128, 512, 0xFF}, {"zeroing flash", 256, 1024, 0}, {"RAM", 128, 0, 0}};

void fuzz_specification(struct input *input)
{
    reset_devices(&kinds[take(input, 1) % COUNT_OF(kinds)]);
    char *text = calloc(input->left + 1, 1);
    memcpy(text, input->next, input->left);

    struct dspexc_store store;
    bool accepted = dspexc_store_open(&store, text, &config, 0) == DSPEXC_OK;
    CHECK(accepted == (store.size != 0));
    const struct dspexc_extent *extent = store.extents;
    for (uint32_t left = store.size; left != 0; left -= extent->size, extent++) {
        CHECK(extent < store.extents + DSPEXC_MAX_STORAGE_PIECES && extent->size <= left);
        CHECK((extent->offset | extent->size) % store.erase_unit == 0);
    }
    free(text);
}

static void open_areas(struct dspexc_mailbox *mailbox)
{
    static const struct dspexc_image image;
    config.history = "a:2k@2k";
    CHECK(dspexc_store_open(&dspexc_blackbox_store, "a:1k@1k,a:1k@0", &config, 0) == DSPEXC_OK);
    (void)dspexc_history_open(&config, &image, false);
    dspexc_service_open(mailbox);
}

static void write_dump(uint32_t words)
{
    dspexc_blackbox_begin();
    while (words--) {
        dspexc_blackbox_put(NULL, &words, 1);
    }
    dspexc_blackbox_commit(true);
}

void fuzz_mailbox(struct input *input)
{
    static uint8_t foreign[sizeof memory - 2 * (size_t)AREA_SIZE];
    uint8_t *outside = (uint8_t *)&memory + sizeof memory - sizeof foreign;
    struct dspexc_mailbox mailbox = {0};

    reset_devices(&kinds[take(input, 1) % COUNT_OF(kinds)]);
    memset(foreign, FOREIGN, sizeof foreign);
    memset(outside, FOREIGN, sizeof foreign);
    open_areas(&mailbox);
    while (input->left > 0) {
        switch (take(input, 1) % 8) {
        case 0: {
            uint32_t at = take(input, 2) % (2 * AREA_SIZE);
            memory.bytes[0][at] = (uint8_t)take(input, 1);
            open_areas(&mailbox);
            break;
        }
        case 1:
            write_dump(take(input, 1));
            break;
        default:
            mailbox.request = take(input, 2);
            for (size_t i = 0; i < COUNT_OF(mailbox.args); i++) {
                mailbox.args[i] = take(input, 4);
            }
            (void)dspexc_service_poll(&mailbox);
            CHECK(mailbox.ack == mailbox.request);
        }
    }
    CHECK(memcmp(outside, foreign, sizeof foreign) == 0);
}

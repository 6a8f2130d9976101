#include "parts.h"

#if DSPEXC_RETAINED

#include "dspexc/port.h"

#include <stddef.h>

#define KEY 0x52435844U /* "DXCR" */

DSPEXC_REQUIRE(the_size_is_part_of_the_format, sizeof(struct dspexc_retained) == 256);

__attribute__((section(".noinit.dspexc"))) volatile struct dspexc_retained dspexc_retained;

static uint32_t compute_crc(void)
{
    uint32_t size = offsetof(struct dspexc_retained, crc) - offsetof(struct dspexc_retained, boot);
    return dspexc_crc32(0, &dspexc_retained.boot, size / 4);
}

/* A reset may come at any moment, and loses what is only in the cache. */
static void write_back(void)
{
    dspexc_port_write_back(&dspexc_retained, sizeof(dspexc_retained));
}

bool dspexc_retained_holds_crash(void)
{
    volatile struct dspexc_retained *retained = &dspexc_retained;
    DSPEXC_PIN(retained);
    return retained->key == KEY && retained->inverted_key == ~KEY && retained->crc == compute_crc();
}

void dspexc_retained_store(const struct dspexc_summary *summary, const struct dspexc_image *image,
                           uint32_t boot)
{
    volatile struct dspexc_retained *retained = &dspexc_retained;
    DSPEXC_PIN(retained);
    retained->processed = 0;
    retained->boot = boot;
    DSPEXC_COPY(&retained->image, image);
    DSPEXC_COPY(&retained->summary, summary);
    retained->crc = compute_crc();
    retained->inverted_key = ~KEY;
    retained->key = KEY;
    write_back();
}

/* The check is not the inverse: RAM often wakes up in stripes of zeros and ones. */
void dspexc_retained_set_count(uint32_t count)
{
    dspexc_retained.count = count;
    dspexc_retained.count_check = count ^ KEY;
    write_back();
}

uint32_t dspexc_retained_get_count(void)
{
    uint32_t count = dspexc_retained.count;
    return dspexc_retained.count_check == (count ^ KEY) ? count : 0;
}

__attribute__((weak)) void dspexc_retained_callback(const struct dspexc_error_context *error)
{
    (void)error;
}

void dspexc_retained_announce(void)
{
    volatile struct dspexc_retained *retained = &dspexc_retained;
    DSPEXC_PIN(retained);
    if (dspexc_retained_holds_crash() && retained->processed == 0) {
        /* First, so that a callback that crashes does so only once. */
        retained->processed = 1;
        write_back();
        dspexc_retained_callback((const struct dspexc_error_context *)&retained->summary);
    }
}

enum dspexc_result dspexc_retained_get_error(struct dspexc_error_context *error)
{
    if (!dspexc_retained_holds_crash()) {
        return DSPEXC_NOT_FOUND;
    }
    DSPEXC_COPY(error, &dspexc_retained.summary.error);
    return DSPEXC_OK;
}

enum dspexc_result dspexc_retained_get_fault(struct dspexc_fault_context *fault)
{
    if (!dspexc_retained_holds_crash() ||
        dspexc_retained.summary.error.kind > DSPEXC_KIND_DOUBLE_EXCEPTION) {
        return DSPEXC_NOT_FOUND;
    }
    DSPEXC_COPY(fault, &dspexc_retained.summary.fault);
    return DSPEXC_OK;
}

enum dspexc_result dspexc_retained_clear(void)
{
    if (!dspexc_retained_holds_crash()) {
        return DSPEXC_NOT_FOUND;
    }
    dspexc_retained.key = 0;
    write_back();
    return DSPEXC_OK;
}

enum dspexc_result dspexc_retained_clear_count(void)
{
    bool found = dspexc_retained_get_count() != 0 || dspexc_retained_holds_crash();
    dspexc_retained_set_count(0);
    return found ? DSPEXC_OK : DSPEXC_NOT_FOUND;
}

#endif

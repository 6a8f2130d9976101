#include "harness.h"

#include <string.h>

#include "dspexc/port.h"

static struct dspexc_summary summary;
static struct dspexc_error_context found;
static struct dspexc_fault_context fault;
static int callbacks;

/* What RAM holds. The record itself stands for the cache, which a reset empties. */
static struct dspexc_retained in_ram;

void dspexc_port_write_back(const volatile void *address, size_t size)
{
    size_t offset = (uintptr_t)address - (uintptr_t)&dspexc_retained;
    if (offset < sizeof in_ram) {
        memcpy((uint8_t *)&in_ram + offset, (const void *)address, size);
    }
}

static void reset(void)
{
    memcpy((void *)&dspexc_retained, &in_ram, sizeof in_ram);
}

void dspexc_retained_callback(const struct dspexc_error_context *error)
{
    CHECK(memcmp(error, &summary.error, sizeof *error) == 0);
    callbacks++;
}

static void store_crash(uint32_t kind)
{
    const struct dspexc_image image = {.version = 1};
    fill_randomly(&summary, sizeof summary);
    summary.error.kind = kind;
    dspexc_retained_store(&summary, &image, 7);
}

static void check_nothing_found(void)
{
    int before = callbacks;
    dspexc_retained_announce();
    CHECK(callbacks == before);
    CHECK(dspexc_retained_get_error(&found) == DSPEXC_NOT_FOUND);
    CHECK(dspexc_retained_get_fault(&fault) == DSPEXC_NOT_FOUND);
    CHECK(dspexc_retained_clear() == DSPEXC_NOT_FOUND);
}

static void cold_ram_is_no_crash(void)
{
    for (int round = 0; round < 10000; round++) {
        fill_randomly((void *)&dspexc_retained, sizeof dspexc_retained);
        for (size_t i = 0; round < 4 && i < sizeof dspexc_retained / 4; i++) {
            ((volatile uint32_t *)&dspexc_retained)[i] = round >> (i & 1) & 1 ? UINT32_MAX : 0;
        }
        check_nothing_found();
        CHECK(dspexc_retained_get_count() == 0);
        CHECK(dspexc_retained_clear_count() == DSPEXC_NOT_FOUND);
    }
}

static void a_crash_is_announced_once_and_stays_until_cleared(void)
{
    store_crash(DSPEXC_KIND_EXCEPTION);
    dspexc_retained_set_count(2);
    dspexc_retained_announce();
    dspexc_retained_announce();
    CHECK(callbacks == 1);
    CHECK(dspexc_retained_get_error(&found) == DSPEXC_OK);
    CHECK(dspexc_retained_get_fault(&fault) == DSPEXC_OK);
    CHECK(memcmp(&found, &summary.error, sizeof found) == 0);
    CHECK(memcmp(&fault, &summary.fault, sizeof fault) == 0);

    CHECK(dspexc_retained_clear() == DSPEXC_OK);
    check_nothing_found();
    CHECK(dspexc_retained_get_count() == 2);
    CHECK(dspexc_retained_clear_count() == DSPEXC_OK && dspexc_retained_get_count() == 0);

    store_crash(DSPEXC_KIND_PANIC);
    dspexc_retained_announce();
    CHECK(callbacks == 2);
    CHECK(dspexc_retained_get_fault(&fault) == DSPEXC_NOT_FOUND);
    CHECK(dspexc_retained_clear_count() == DSPEXC_OK);
    CHECK(dspexc_retained_get_error(&found) == DSPEXC_OK);
}

static void any_flipped_bit_of_keys_or_crash_is_noticed(void)
{
    store_crash(DSPEXC_KIND_EXCEPTION);
    volatile uint8_t *bytes = (volatile uint8_t *)&dspexc_retained;
    for (size_t bit = 0; bit < 8 * sizeof dspexc_retained; bit++) {
        size_t at = bit / 8;
        bool is_changeable = at >= offsetof(struct dspexc_retained, count) &&
                             at < offsetof(struct dspexc_retained, boot);
        bytes[at] ^= 1U << bit % 8;
        CHECK(dspexc_retained_holds_crash() == is_changeable);
        bytes[at] ^= 1U << bit % 8;
    }
}

static void each_change_outlives_a_reset_that_loses_the_cache(void)
{
    int before = callbacks;
    memset(&in_ram, 0, sizeof in_ram);
    store_crash(DSPEXC_KIND_EXCEPTION);
    reset();
    CHECK(dspexc_retained_holds_crash());

    dspexc_retained_set_count(5);
    reset();
    CHECK(dspexc_retained_get_count() == 5);

    dspexc_retained_announce();
    reset();
    dspexc_retained_announce();
    CHECK(callbacks == before + 1);

    CHECK(dspexc_retained_clear() == DSPEXC_OK);
    reset();
    check_nothing_found();
}

void test_retained(void)
{
    cold_ram_is_no_crash();
    a_crash_is_announced_once_and_stays_until_cleared();
    any_flipped_bit_of_keys_or_crash_is_noticed();
    each_change_outlives_a_reset_that_loses_the_cache();
}

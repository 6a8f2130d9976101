#include "simulation.h"

#include <string.h>

#define SP (STACK_BASE - 64)
#define AT(address) ((const void *)(uintptr_t)(address))

static const uint8_t long_id[32] = {1, 2, 3, 4, [19] = 20, [20] = 21};

static struct dump crash_with_host(void)
{
    boot(1, 0);
    simulation.words_per_wait = 64;
    crash(DSPEXC_KIND_EXCEPTION, SP);
    return parse_dump();
}

static void the_module_that_crashed_comes_first_with_its_name_and_id_cut_to_fit(void)
{
    CHECK(dspexc_module_register("other", AT(CODE + 64), 32, NULL, 0));
    CHECK(dspexc_module_register("a_name_of_19_bytes_", AT(CODE), 64, long_id, sizeof(long_id)));
    CHECK(!dspexc_module_register("one too many", AT(CODE + 96), 4, NULL, 0));

    struct dump dump = crash_with_host();
    CHECK(dump.ended && UNITS(dump, MODULE) == 2 && dump.modules_before_stack == 1);
    CHECK(dump.first_module[0] == 64 && memcmp(dump.first_module + 1, "a_name_of_19_byt", 16) == 0);
    CHECK(dump.first_module[5] == 20 && memcmp(dump.first_module + 6, long_id, 20) == 0);
}

static void a_module_replaces_the_one_at_its_address_and_keeps_none_of_it(void)
{
    const uint32_t expected[MODULE_WORDS] = {16, 'b'};
    CHECK(dspexc_module_register("b", AT(CODE), 16, NULL, 0));

    struct dump dump = crash_with_host();
    CHECK(UNITS(dump, MODULE) == 2 && memcmp(dump.first_module, expected, sizeof(expected)) == 0);
}

static void register_with_a_wild_id(void)
{
    dspexc_module_register("half", AT(CODE), 64, AT(UNMAPPED), 20);
}

static void a_crash_in_the_middle_of_registering_lists_only_the_others(void)
{
    CHECK(faults(register_with_a_wild_id));

    struct dump dump = crash_with_host();
    CHECK(UNITS(dump, MODULE) == 1 && memcmp(dump.first_module + 1, "other", 6) == 0);
}

static void an_unregistered_module_is_gone(void)
{
    dspexc_module_unregister(AT(CODE + 68));
    CHECK(UNITS(crash_with_host(), MODULE) == 1);
    dspexc_module_unregister(AT(CODE + 64));
    CHECK(UNITS(crash_with_host(), MODULE) == 0);
}

/* Each starts with the modules that the one before it left. */
void test_modules(void)
{
    the_module_that_crashed_comes_first_with_its_name_and_id_cut_to_fit();
    a_module_replaces_the_one_at_its_address_and_keeps_none_of_it();
    a_crash_in_the_middle_of_registering_lists_only_the_others();
    an_unregistered_module_is_gone();
}

#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct memory memory;
struct dspexc_device devices[2];
struct dspexc_persist_config config;
uint64_t device_base;
bool device_broken;
char situation[160];

static jmp_buf power;
static long steps_left = -1;
static long cuts;
static uint32_t seed = 1;

void fail(const char *file, int line, const char *condition)
{
    (void)fprintf(stderr, "%s:%d: %s does not hold (%s)\n", file, line, condition, situation);
    exit(1);
}

static uint8_t random_byte(void)
{
    seed = seed * 1664525U + 1013904223U;
    return (uint8_t)(seed >> 24);
}

void fill_randomly(void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        ((uint8_t *)bytes)[i] = random_byte();
    }
}

uint32_t reference_crc(uint32_t crc, const void *bytes, size_t size)
{
    static uint32_t table[256];
    for (uint32_t i = table[255] ? 256 : 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++) {
            table[i] = table[i] & 1 ? table[i] / 2 ^ 0xEDB88320U : table[i] / 2;
        }
    }
    crc = ~crc;
    for (size_t i = 0; i < size; i++) {
        crc = table[(crc ^ ((const uint8_t *)bytes)[i]) & 0xFF] ^ crc >> 8;
    }
    return ~crc;
}

static void change_byte(uint8_t *byte, uint8_t value)
{
    if (steps_left == 0 || steps_left == 1) {
        *byte ^= steps_left == 1 ? (*byte ^ value) & random_byte() : 0;
        longjmp(power, 1);
    }
    steps_left -= steps_left > 0 ? 2 : 0;
    *byte = value;
}

static uint8_t *locate(void *context, uint64_t offset, uint32_t size)
{
    CHECK(offset >= device_base && offset - device_base + size <= MEMORY_SIZE);
    return (uint8_t *)context + (offset - device_base);
}

static int read_bytes(void *context, uint64_t offset, void *data, uint32_t size)
{
    memcpy(data, locate(context, offset, size), size);
    return device_broken;
}

/* Flash can only move a bit away from its erased state. */
static int write_bytes(void *context, uint64_t offset, const void *data, uint32_t size)
{
    uint8_t *bytes = locate(context, offset, size);
    for (uint32_t i = 0; i < size && !device_broken; i++) {
        uint8_t value = ((const uint8_t *)data)[i];
        if (devices[0].erase_size != 0) {
            uint8_t programmed = devices[0].erased ? bytes[i] & value : bytes[i] | value;
            CHECK(programmed == value);
        }
        change_byte(&bytes[i], value);
    }
    return device_broken;
}

/* The cells of a real block do not give way in order. */
static int erase_block(void *context, uint64_t offset)
{
    uint32_t size = devices[0].erase_size;
    CHECK(size != 0 && offset % size == 0);
    uint8_t *bytes = locate(context, offset, size);
    for (uint32_t i = 0; i < size && !device_broken; i++) {
        change_byte(&bytes[(i * 101 + 77) % size], devices[0].erased);
    }
    return device_broken;
}

void reset_devices(const struct kind *kind)
{
    for (int i = 0; i < 2; i++) {
        devices[i] = (struct dspexc_device){
            .name = i == 0 ? "a" : "b",
            .context = memory.bytes[i],
            .read = read_bytes,
            .write = write_bytes,
            .erase = erase_block,
            .block_size = kind->block_size,
            .erase_size = kind->erase_size,
            .erased = kind->erased,
        };
    }
    memset(&memory, kind->erased, sizeof memory);
    config =
        (struct dspexc_persist_config){.image_name = "test", .devices = devices, .device_count = 2};
    device_base = 0;
    device_broken = false;
    dspexc_blackbox_store.size = dspexc_history_store.size = 0;
}

bool run_until_cut(void (*work)(void), long cut)
{
    steps_left = cut;
    if (setjmp(power) != 0) {
        steps_left = -1;
        cuts++;
        return true;
    }
    work();
    steps_left = -1;
    return false;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } suites[] = {{"store", test_store},     {"retained", test_retained},
                  {"history", test_history}, {"blackbox", test_blackbox},
                  {"service", test_service}, {"blackbox-cuts", print_blackbox_cuts}};

    for (size_t i = 0; i < COUNT_OF(suites); i++) {
        if (argc == 2 && strcmp(argv[1], suites[i].name) == 0) {
            suites[i].run();
            (void)fprintf(stderr, "%s passed, with %ld power cuts\n", argv[1], cuts);
            return 0;
        }
    }
    (void)fprintf(stderr, "name one suite\n");
    return 2;
}

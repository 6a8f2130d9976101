/* Simulated memory that loses power on demand, and what the suites share. */
#ifndef HARNESS_H
#define HARNESS_H

#include <setjmp.h>
#include <stddef.h>

#include "persist/parts.h"

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define MEMORY_SIZE 8192

/* Both devices, "a" and "b", have the same kind. */
struct kind {
    const char *name;
    uint32_t block_size, erase_size;
    uint8_t erased;
};

struct memory {
    _Alignas(4) uint8_t bytes[2][MEMORY_SIZE];
};

extern struct memory memory;
extern struct dspexc_device devices[2];
extern struct dspexc_persist_config config;
extern uint64_t device_base; /* the offset of the first byte of each device */
extern bool device_broken;

/* What a failure prints. */
extern char situation[160];

__attribute__((noreturn)) void fail(const char *file, int line, const char *condition);

/* Erased devices that have power, with no part configured. */
void reset_devices(const struct kind *kind);
void fill_randomly(void *bytes, size_t size);

/*
 * Runs `work` and cuts the power at step `cut`: each byte written or erased has two steps, one
 * before it and one that leaves some of its bits changed. Returns false when the work ended first.
 */
bool run_until_cut(void (*work)(void), long cut);

/* Written apart from the firmware's. */
uint32_t reference_crc(uint32_t crc, const void *bytes, size_t size);

void test_store(void);
void test_retained(void);
void test_history(void);
void test_blackbox(void);
void test_service(void);

/* Prints the blackbox that each cut leaves, for the host's reader to be tested on. */
void print_blackbox_cuts(void);

#endif

/* A DSP and a host around the portable recorder. A fault is a real SIGSEGV, which is passed to the
 * recorder as the vector would pass it. */
#ifndef SIMULATION_H
#define SIMULATION_H

#include "fifo.h"
#include "stream.h"

#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))
__attribute__((noreturn)) void check_failed(const char *condition, const char *file, int line);

/* Memory at addresses that fit the 32-bit fields. */
#define RAM 0x20000000U
#define RAM_SIZE 0x20000U
#define UNMAPPED 0x1000U
#define STACK_BASE (RAM + RAM_SIZE)
#define CODE (RAM + 0x100U)
#define COMPONENT 0x20003U
#define MAX_RECEIVED 0x10000
#define MODULE_WORDS 11
#define AUDIO_WORDS 13
#define BLOCK 128U

extern struct simulation {
    uint32_t words_per_wait; /* the speed of the host; 0 when there is none */
    uint32_t max_waits;      /* after which a crashed core is left waiting */
    void (*on_wait)(void);
    void (*on_clock)(void);
    void (*on_thread_list)(void);
    void (*on_hand_over)(void);
    bool uplink_is_busy;
    bool (*is_ram)(uintptr_t address, uint32_t size); /* NULL allows nothing */

    uint32_t waits, signals, notifications, notified_core, hand_overs;
    uint64_t clock;
    uint32_t received[MAX_RECEIVED];
    uint32_t received_count;
} simulation;

/* A new boot, with the FIFO's pointers at `position`, and a thread that runs on the core. */
void boot(uint32_t core, uint32_t position);

/* The host takes up to `words` from the core's FIFO. */
void host_read(uint32_t words);

/* Enters the recorder, and returns when the core has parked, resumed or waited for too long. */
void crash(uint32_t kind, uint32_t sp);

/* Runs `function`, which may fault, and says whether it did. */
bool faults(void (*function)(void));

/* Reads from UNMAPPED. */
void fault(void);

/* What a reader that follows docs/protocol.md makes of the last pass received. */
struct dump {
    uint32_t log_entries; /* with those that a marker counts */
    uint32_t passes, units[DSPEXC_TAG_SAMPLES - DSPEXC_TAG_CHECK + 1];
    uint32_t stack_start, stack_bytes;
    uint32_t modules_before_stack, first_module[MODULE_WORDS];
    uint32_t blocks, block_addresses[DSPEXC_POINTED_BYTES / BLOCK]; /* of pointed memory */
    uint32_t sample_bytes, first_audio[AUDIO_WORDS];
    bool ended, is_preview;
};
#define UNITS(dump, name) ((dump).units[DSPEXC_TAG_##name - DSPEXC_TAG_CHECK])

/* Also checks each unit's CRC and number, and that memory arrived as it is. */
struct dump parse_dump(void);

void test_audio(void);
void test_logger(void);
void test_modules(void);
void test_pointed(void);
void test_stream(void);
void test_unattended(void);

#endif

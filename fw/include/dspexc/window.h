/* The memory window that the host sees. docs/protocol.md gives the meaning of each field. */
#ifndef DSPEXC_WINDOW_H
#define DSPEXC_WINDOW_H

#include "dspexc/config.h"

#define DSPEXC_STATE_UNAVAILABLE 0
#define DSPEXC_STATE_STARTED 1
#define DSPEXC_STATE_DATA_DUMP 2
#define DSPEXC_STATE_COMPLETE 3

#define DSPEXC_KIND_EXCEPTION 1
#define DSPEXC_KIND_DOUBLE_EXCEPTION 2
#define DSPEXC_KIND_ASSERT 3
#define DSPEXC_KIND_PANIC 4
#define DSPEXC_KIND_HANG 5
#define DSPEXC_KIND_SNAPSHOT 6

#define DSPEXC_COMMAND_REPLAY 1
#define DSPEXC_COMMAND_SNAPSHOT 2
#define DSPEXC_COMMAND_HALT 3
#define DSPEXC_COMMAND_RESET 4

#define DSPEXC_VALID_CONTEXT 0x10
#define DSPEXC_VALID_PORT_CONTEXT 0x20
#define DSPEXC_VALID_SAVED_FRAME 0x40

#define DSPEXC_IPC_BUSY 0x80000000
#define DSPEXC_IPC_REPLY 0x20000000
#define DSPEXC_IPC_FW_READY 0x1B080000
#define DSPEXC_IPC_EXCEPTION_CAUGHT 0x1B0A0000

#ifndef __ASSEMBLER__
#include <stdint.h>

struct dspexc_descriptor {
    uint32_t magic;
    uint32_t version;
    uint32_t shape; /* cores, master core, address registers and build id length, a byte each */
    uint32_t clock_hz;
    uint32_t boot_number;
    uint32_t window_size;
    uint32_t build_id[5];
    uint32_t features;
    uint32_t records_offset;
    uint32_t extensions_offset, extension_size;
    uint32_t controls_offset, control_size;
    uint32_t doorbell_offset;
    uint32_t fifos_offset, fifo_size;
    uint32_t storage_offset, storage_size;
    uint32_t heartbeat_period_us;
    uint32_t request_period_us;
    uint32_t reserved[6];
    uint32_t crc;
};

struct dspexc_record {
    uint32_t version;
    uint32_t reserved;
    uint32_t timestamp_low, timestamp_high;
    uint32_t rec_state;
    uint32_t exec_ctx;
    uint32_t epc_1, eps_2, epc_2, depc;
    uint32_t debugcause, exccause, excvaddr, excsave, interrupt;
    uint32_t ar[64];
    uint32_t windowbase, windowstart;
    uint32_t mem_epc[4];
    uint32_t stack_base;
};

struct dspexc_extension {
    uint32_t kind;
    uint32_t valid;
    uint32_t pc, ps, sar, lbeg, lend, lcount;
    uint32_t threadptr, vecbase, intenable;
    uint32_t stack_base, stack_size;
    uint32_t site, code, args[4];
    uint32_t core;
    uint32_t context, vector_a0;
    uint32_t reserved[1];
    uint32_t crc;
};

struct dspexc_message {
    uint32_t primary, extension;
};

struct dspexc_control {
    uint32_t request, ack;
    uint32_t heartbeat, polls;
    uint32_t dropped;
    uint32_t reserved[3];
};

struct dspexc_fifo {
    uint32_t read_ptr, write_ptr;
    uint32_t data[DSPEXC_FIFO_SIZE / 4 - 2];
};

#define DSPEXC_MAILBOX_SIZE 1024

/* The storage service: docs/persistence.md. */
struct dspexc_mailbox {
    uint32_t request, args[3];
    uint32_t ack, result, value, halted;
    uint32_t data[DSPEXC_MAILBOX_SIZE / 4];
};

struct dspexc_window {
    union {
        struct {
            uint32_t status, last_error;
            uint32_t platform[14]; /* never touched by the recorder */
            struct dspexc_descriptor descriptor;
            uint32_t separator;
            struct dspexc_record records[DSPEXC_CORES];
            struct dspexc_extension extensions[DSPEXC_CORES];
        };
        uint32_t fw_registers[DSPEXC_WINDOW_SIZE ? 16 : 1024];
    };
    struct dspexc_control controls[DSPEXC_CORES];
    struct dspexc_message downlink, uplink; /* for a port that has no doorbell in hardware */
    struct dspexc_fifo fifos[DSPEXC_CORES];
#if DSPEXC_PERSIST
    struct dspexc_mailbox storage;
#endif
};

/* The port's linker script defines this symbol, at an address that is not cached. */
extern volatile struct dspexc_window dspexc_window;

#endif
#endif

/* What outlives a reset: the retained record, the boot history and the blackbox. */
#ifndef DSPEXC_PERSIST_H
#define DSPEXC_PERSIST_H

#include <stdbool.h>
#include <stdint.h>

#include "dspexc/config.h"
#include "dspexc/storage.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DSPEXC_CHAIN_LENGTH 16

enum dspexc_result {
    DSPEXC_OK = 0,
    DSPEXC_NOT_FOUND = -1,   /* nothing is stored, or that part is not set up */
    DSPEXC_INVALID = -2,     /* a bad specification, geometry or argument */
    DSPEXC_UNFORMATTED = -3, /* the memory holds no boot history */
    DSPEXC_IO = -4,          /* the device failed */
    DSPEXC_FULL = -5,        /* this boot's record is full, or has ended */
    DSPEXC_BUSY = -6,        /* another caller is using the devices */
    /* Only the host gets these two, from the storage service. */
    DSPEXC_CHANGED = -7,   /* it asked to delete something other than what is there */
    DSPEXC_RESTARTED = -8, /* a reset came before the answer */
};

/* How far a boot got. Values from DSPEXC_PROGRESS_CUSTOM to 255 are the integrator's. */
enum dspexc_progress {
    DSPEXC_PROGRESS_RESET = 0,
    DSPEXC_PROGRESS_DRIVERS = 1,
    DSPEXC_PROGRESS_CORES = 2,
    DSPEXC_PROGRESS_APPLICATION = 3,
    DSPEXC_PROGRESS_CUSTOM = 16,
};

/* What failed and where. The fields mean what they do in the record and its extension. */
struct dspexc_error_context {
    uint32_t kind;
    uint32_t core;
    uint32_t pc;
    uint32_t component;
    uint32_t site;
    uint32_t code;
    uint32_t args[4];
    uint32_t timestamp[2];               /* low word first */
    uint32_t chain[DSPEXC_CHAIN_LENGTH]; /* return addresses, innermost first, up to a 0 */
};

struct dspexc_fault_context {
    uint32_t exccause;
    uint32_t excvaddr;
    uint32_t epc_1;
    uint32_t ps;
    uint32_t sar;
    uint32_t stack_base;
    uint32_t stack_size;
    uint32_t a[16];
};

/* Fields of a part that is configured out are ignored. */
struct dspexc_persist_config {
    const char *image_name; /* the first 16 characters are kept */
    uint32_t image_version; /* major << 24 | minor << 16 | patch */

    bool auto_reboot;
    uint32_t max_reboots;  /* the boot after this many crashes halts; 0 for no limit */
    uint32_t host_wait_ms; /* the reboot comes once the host has done nothing for so long */

    const struct dspexc_device *devices;
    uint32_t device_count;
    const char *history;  /* name:size@offset,... or NULL for none */
    const char *blackbox; /* the same; the two must not overlap */
};

#if DSPEXC_PERSIST
/*
 * Call on one core, directly after dspexc_init and before any other core runs. The configuration
 * must stay valid. Returns the first failure; the other parts work regardless. At the reboot limit
 * it does not return, but serves the host.
 */
enum dspexc_result dspexc_persist_init(const struct dspexc_persist_config *config);

/*
 * Serves the host and keeps the last-alive time. Call it every few milliseconds where waiting for
 * a device does no harm, as in an idle thread. Any core may.
 */
void dspexc_persist_poll(void);
#endif

#if DSPEXC_RETAINED
/* Call just before the application starts. Runs the callback for a crash not yet processed. */
void dspexc_retained_announce(void);

/* Define this to hear of a crash, once. The default does nothing. */
void dspexc_retained_callback(const struct dspexc_error_context *error);

/* These return DSPEXC_NOT_FOUND when no crash is stored. Only exceptions have a fault context. */
enum dspexc_result dspexc_retained_get_error(struct dspexc_error_context *error);
enum dspexc_result dspexc_retained_get_fault(struct dspexc_fault_context *fault);

/* Makes room for the next crash. The count stays, so that a crash loop still ends. */
enum dspexc_result dspexc_retained_clear(void);

/* Crashes since the count was cleared or power came on. */
uint32_t dspexc_retained_get_count(void);

/* Call once the firmware has proved healthy. DSPEXC_NOT_FOUND: no crash and no count. */
enum dspexc_result dspexc_retained_clear_count(void);
#endif

#if DSPEXC_HISTORY
/* Erases the history, and starts it with a record of this boot. */
enum dspexc_result dspexc_history_format(void);

enum dspexc_result dspexc_history_set_progress(uint8_t progress);

/* Records a clean shutdown. Call it last: a boot ends once. */
enum dspexc_result dspexc_history_shutdown(void);
#endif

#ifdef __cplusplus
}
#endif

#endif

/* The parts as the recorder's glue and the storage service see them. None knows of cores. */
#ifndef DSPEXC_PERSIST_PARTS_H
#define DSPEXC_PERSIST_PARTS_H

#include "crc32.h"
#include "store.h"
#include "words.h"

#define DSPEXC_COPY(to, from) dspexc_copy_words(to, from, sizeof(*(from)) / 4)

/* How a boot can end, besides the kinds of crash. */
#define DSPEXC_END_SHUTDOWN 16
#define DSPEXC_END_HALTED 17

/* formats/crash_summary.ksy: the one form in which the retained record and the history keep it. */
struct dspexc_summary {
    struct dspexc_error_context error;
    struct dspexc_fault_context fault;
};

struct dspexc_image {
    uint32_t version;
    uint32_t build_id[5];
};

/* formats/retained_record.ksy */
struct dspexc_retained {
    uint32_t key;
    uint32_t inverted_key;
    uint32_t count;
    uint32_t count_check;
    uint32_t processed;
    uint32_t boot; /* the CRC starts here: what changes later must not put the crash at risk */
    struct dspexc_image image;
    struct dspexc_summary summary;
    uint32_t crc;
};

extern volatile struct dspexc_retained dspexc_retained;

bool dspexc_retained_holds_crash(void);

/* Replaces whatever is there. */
void dspexc_retained_store(const struct dspexc_summary *summary, const struct dspexc_image *image,
                           uint32_t boot);
void dspexc_retained_set_count(uint32_t count);

#define DSPEXC_HISTORY_SLOT 512U

extern struct dspexc_store dspexc_history_store;

/* Allocates this boot's record. Open the blackbox first: the history keeps out of its way. */
enum dspexc_result dspexc_history_open(const struct dspexc_persist_config *config,
                                       const struct dspexc_image *image, bool warm);
enum dspexc_result dspexc_history_erase_all(void);

/* This boot's number, or 0 when it has no record. */
uint32_t dspexc_history_sequence(void);

/* Uptime is in seconds since the record was allocated, wall time in seconds since 1970. */
enum dspexc_result dspexc_history_note_uptime(uint32_t uptime);
enum dspexc_result dspexc_history_note_progress(uint8_t progress);
enum dspexc_result dspexc_history_note_time(uint32_t now);

/* Without a summary, records the kind alone. */
enum dspexc_result dspexc_history_end(uint32_t kind, const struct dspexc_summary *summary);
enum dspexc_result dspexc_history_mark_reported(uint32_t sequence);

extern struct dspexc_store dspexc_blackbox_store;

/* Where the last block that holds anything ends. */
uint32_t dspexc_blackbox_used(void);

/* Starts a dump in a new block, behind all that is there. */
void dspexc_blackbox_begin(void);
bool dspexc_blackbox_is_full(void);

/* These go on after a failure of the device: a checksum shows it, and the next block may be good.
 */
struct dspexc_core;
void dspexc_blackbox_put(struct dspexc_core *unused, const uint32_t *words, uint32_t count);

/*
 * Puts what was written under a header. On a device with erase blocks that closes the block, and
 * so it is done only when `last` is set. A full block is committed by the write that fills it.
 */
void dspexc_blackbox_commit(bool last);

/* Erases the last erase unit in use, if the blackbox still ends at `used`. */
enum dspexc_result dspexc_blackbox_erase_last(uint32_t used);

enum dspexc_served {
    DSPEXC_SERVED_NOTHING,
    DSPEXC_SERVED_REQUEST,
    DSPEXC_SERVED_RESUME, /* the caller is to reset the DSP */
};

void dspexc_service_open(volatile struct dspexc_mailbox *mailbox);
enum dspexc_served dspexc_service_poll(volatile struct dspexc_mailbox *mailbox);

#endif

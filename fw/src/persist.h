/* Where the optional parts that outlive a reset join a crash. Snapshots call none of these. A fault
 * in one skips the rest of it. */
#ifndef DSPEXC_PERSIST_H
#define DSPEXC_PERSIST_H

#include "core.h"

/* The record is sealed. */
static inline void dspexc_persist_record(struct dspexc_core *core)
{
    (void)core;
}

/* Before the FIFO, for which no host may be waiting. It may start a pass to a sink of its own. */
static inline void dspexc_persist_dump(struct dspexc_core *core)
{
    (void)core;
}

/* In every wait for the host, also when parked. */
static inline void dspexc_persist_wait(struct dspexc_core *core)
{
    (void)core;
}

#endif

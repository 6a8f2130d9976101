/* Where the optional parts that outlive a reset join a crash. Snapshots call none of these. A fault
 * in one skips the rest of it. */
#ifndef DSPEXC_SRC_PERSIST_H
#define DSPEXC_SRC_PERSIST_H

#include "core.h"

/* The record is sealed. This one touches only RAM. */
void dspexc_persist_record(struct dspexc_core *core);

/* The first that touches a device. */
void dspexc_persist_history(struct dspexc_core *core);

/* Before the FIFO, for which no host may be waiting. It may start a pass to a sink of its own. */
void dspexc_persist_dump(struct dspexc_core *core);

/* In every wait for the host, also when parked. */
void dspexc_persist_wait(struct dspexc_core *core);

/* In the waits between units, where the stack is nearly empty: serving the host takes much. */
void dspexc_persist_serve(struct dspexc_core *core);

#endif

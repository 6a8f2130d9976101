/* The FIFO as the sink of a dump: unlike the logger, it waits for the host to make room. */
#ifndef DSPEXC_FIFO_SINK_H
#define DSPEXC_FIFO_SINK_H

#include "stream.h"

extern const struct dspexc_sink dspexc_fifo_sink;

/* The FIFO too, but it gives up instead of waiting once host.preview_room is used. */
extern const struct dspexc_sink dspexc_preview_sink;

/* Whether a crashed core's next unit might have to wait for the host to make room. */
bool dspexc_fifo_would_wait(const struct dspexc_core *core);

#endif

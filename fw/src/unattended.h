/* Keeps the window useful while no host frees room in it, as beside a driver that knows nothing of
 * the recorder. The core then moves read_ptr itself. */
#ifndef DSPEXC_UNATTENDED_H
#define DSPEXC_UNATTENDED_H

#include "core.h"

/* Whether a host has moved read_ptr within DSPEXC_HOST_PATIENCE_MS. `now` is the clock's low word.
 */
bool dspexc_host_is_there(struct dspexc_host *host, const volatile struct dspexc_fifo *fifo,
                          uint32_t now);

/* Discards the oldest entries until `room` bytes are free, and leaves a marker that counts them. */
void dspexc_fifo_make_room(struct dspexc_host *host, volatile struct dspexc_fifo *fifo,
                           uint32_t room);

#endif

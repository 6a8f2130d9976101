/* What a core in the recorder does for the host, between units and while it waits. */
#ifndef DSPEXC_HOST_WAIT_H
#define DSPEXC_HOST_WAIT_H

#include "core.h"

/* Sets core->time_low and time_high, unless the clock has faulted before. */
void dspexc_read_clock(struct dspexc_core *core);

/* Acknowledges a request, and returns its command. */
static inline uint32_t dspexc_take_request(const struct dspexc_core *core, uint32_t request)
{
    uint32_t command = request & 0xFF;
    core->control->ack = request;
#if DSPEXC_HAVE_RESET
    if (command == DSPEXC_COMMAND_RESET) {
        dspexc_port_reset();
    }
#endif
    return command;
}

/* What keeps going between the units of a stream and in every wait. A crashed master offers its
 * notification here, and so never waits for the uplink. */
void dspexc_serve_host(struct dspexc_core *core);

/* One round of waiting for the host, in which a crashed core also serves it. */
void dspexc_wait_for_host(struct dspexc_core *core, uint32_t round);

#endif

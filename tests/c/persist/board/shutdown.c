/* A scenario for the emulated board: firmware that records a clean shutdown. */
#include "app.h"

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    (void)scenario;
    board_note_progress((enum dspexc_progress)argument);
    while (dspexc_history_shutdown() == DSPEXC_BUSY) {
    }
    dspexc_port_reset();
}

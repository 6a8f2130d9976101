/* Where the RTOS's own fatal errors meet the recorder. */
#include "rtos.h"

static char messages[DSPEXC_CORES][64];

static char *append(char *next, const char *end, const char *text)
{
    while (*text && next != end) {
        *next++ = *text++;
    }
    return next;
}

void rtos_assertion_failed(const char *file, uint32_t line, const char *condition,
                           const char *problem, const char *subject)
{
    char *message = messages[board_core()];
    const char *end = message + sizeof(messages[0]) - 1;
    *append(append(append(message, end, problem), end, " "), end, subject) = '\0';

    struct dspexc_panic panic = {
        .reason = DSPEXC_REASON_ASSERTION,
        .file = file,
        .line = line,
        .condition = condition,
        .text = message,
        .own_frames = 1,
    };
    dspexc_rtos_panic(&panic);
}

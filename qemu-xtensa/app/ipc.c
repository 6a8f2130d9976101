/* The master's side of IPC. README.md lists the requests. */
#include "app.h"

#define REQUEST_MASK 0x7F000000U
#define REQUEST_PING 0x41000000U
#define REQUEST_SCENARIO 0x42000000U

#define STATUS_OK 0
#define STATUS_INVALID 1

/* Once a core has crashed this thread only sees to the notification, and so never returns. */
static void wait_a_tick(void)
{
    do {
        thread_sleep(1);
    } while (board_master_is_signalled() && !dspexc_ipc_poll());
}

static void send(uint32_t primary, uint32_t extension)
{
    while (!dspexc_ipc_poll() || !dspexc_port_try_send(primary, extension)) {
        wait_a_tick();
    }
}

static uint32_t run_scenario(const struct dspexc_message *request)
{
    uint32_t scenario = request->primary & 0xFF;
    uint32_t core = request->primary >> 8 & 0xFF;

    DSPEXC_LOG_INFO("ipc: scenario %u for core %u", scenario, core);
    if (!scenario_request(scenario, core, request->extension)) {
        return STATUS_INVALID;
    }
    while (!scenario_is_over()) {
        wait_a_tick();
    }
    return STATUS_OK;
}

void ipc_thread(void)
{
    while (cores_started < DSPEXC_CORES) {
        wait_a_tick();
    }
    board_note_progress(DSPEXC_PROGRESS_APPLICATION);
    DSPEXC_LOG_INFO("FW ready on %u cores", DSPEXC_CORES);
    send(DSPEXC_IPC_FW_READY, 0);

    for (;;) {
        struct dspexc_message request;
        while (!board_receive(&request)) {
            wait_a_tick();
        }
        uint32_t type = request.primary & REQUEST_MASK;
        uint32_t status = type == REQUEST_PING ? STATUS_OK : STATUS_INVALID;
        if (type == REQUEST_SCENARIO) {
            status = run_scenario(&request);
        }
        send(type | DSPEXC_IPC_REPLY | status, request.extension);
    }
}

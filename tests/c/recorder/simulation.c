#include "simulation.h"

#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    ENTERED,
    FAULTED,
    STOPPED
};

struct simulation simulation;
volatile struct dspexc_window dspexc_window;
uint32_t simulated_core, simulated_ps;
uintptr_t simulated_threadptr;

static sigjmp_buf vector;

void check_failed(const char *condition, const char *file, int line)
{
    printf("%s:%d: not true: %s\n", file, line, condition);
    exit(1);
}

static void on_fault(int signal)
{
    (void)signal;
    siglongjmp(vector, FAULTED);
}

void fault(void)
{
    static volatile uintptr_t address = UNMAPPED;
    (void)*(volatile uint32_t *)address;
}

bool faults(void (*function)(void))
{
    if (sigsetjmp(vector, 1)) {
        return true;
    }
    function();
    return false;
}

uint64_t dspexc_port_timestamp(void)
{
    CHECK((simulated_ps & 15) == 15);
    if (simulation.on_clock) {
        simulation.on_clock();
    }
    return ++simulation.clock;
}

void dspexc_port_signal_master(void)
{
    simulation.signals++;
}

bool dspexc_port_try_send(uint32_t primary, uint32_t extension)
{
    CHECK(primary == 0x1B0A0000 && simulated_core == DSPEXC_MASTER_CORE);
    simulation.notifications += !simulation.uplink_is_busy;
    simulation.notified_core = extension;
    return !simulation.uplink_is_busy;
}

void dspexc_port_wait(uint32_t round)
{
    (void)round;
    if (simulation.on_wait) {
        simulation.on_wait();
    }
    if (++simulation.waits == simulation.max_waits ||
        (dspexc_window.records[simulated_core].rec_state == DSPEXC_STATE_COMPLETE &&
         dspexc_cores[simulated_core].state.pass.finished &&
         dspexc_window.controls[simulated_core].request ==
             dspexc_window.controls[simulated_core].ack)) {
        siglongjmp(vector, STOPPED);
    }
    host_read(simulation.words_per_wait);
}

#if DSPEXC_HAVE_HAND_OVER
void dspexc_port_hand_over(void)
{
    simulation.hand_overs++;
    if (simulation.on_hand_over) {
        simulation.on_hand_over();
    }
}
#endif

bool dspexc_port_is_ram(uintptr_t address, uint32_t size)
{
    return simulation.is_ram && simulation.is_ram(address, size);
}

bool dspexc_port_thread(uint32_t index, struct dspexc_thread *thread)
{
    if (simulation.on_thread_list) {
        simulation.on_thread_list();
    }
    *thread = (struct dspexc_thread){(const void *)(uintptr_t)RAM, DSPEXC_THREAD_RUNNING,
                                     simulated_core, NULL, 0};
    return index == 0;
}

bool dspexc_port_lock(uint32_t index, struct dspexc_lock *lock)
{
    *lock =
        (struct dspexc_lock){(const void *)(uintptr_t)CODE, NULL, "a name of more than 16 bytes"};
    return index == 0;
}

void boot(uint32_t core, uint32_t position)
{
    struct dspexc_context *context = (struct dspexc_context *)(uintptr_t)RAM;

    memset(&simulation, 0, offsetof(struct simulation, received));
    simulation.received_count = 0;
    memset(dspexc_cores, 0, sizeof(dspexc_cores));
    simulated_core = core;
    simulated_ps = 0;
    dspexc_init("build", 5);
    dspexc_window.fifos[core].read_ptr = dspexc_window.fifos[core].write_ptr = position;
    dspexc_context_init(context, "thread", (void *)(uintptr_t)(STACK_BASE - RAM_SIZE / 2),
                        RAM_SIZE / 2);
    context->component = COMPONENT;
    dspexc_context_switch(context);
}

void host_read(uint32_t words)
{
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[simulated_core];
    for (; words && fifo->read_ptr != fifo->write_ptr; words--) {
        CHECK(simulation.received_count < MAX_RECEIVED);
        simulation.received[simulation.received_count++] = fifo->data[fifo->read_ptr / 4];
        fifo->read_ptr = (fifo->read_ptr + 4) % (DSPEXC_FIFO_SIZE - 8);
    }
}

void crash(uint32_t kind, uint32_t sp)
{
    struct dspexc_core *core = &dspexc_cores[simulated_core].state;
    volatile struct dspexc_record *record =
        kind == DSPEXC_KIND_SNAPSHOT ? &core->snapshot : &dspexc_window.records[simulated_core];

    simulated_ps = 15;
    switch (sigsetjmp(vector, 1)) {
    case ENTERED:
        record->rec_state = DSPEXC_STATE_STARTED;
        record->windowbase = 15;
        record->ar[61] = sp;
        core->entry = (struct dspexc_entry){
            .kind = kind, .pc = CODE + 5, .exccause = 28, .request = DSPEXC_COMMAND_SNAPSHOT};
        core->extension.threadptr = (uint32_t)simulated_threadptr;
        dspexc_recorder_run(core, record);
        CHECK(kind == DSPEXC_KIND_SNAPSHOT);
        break;
    case FAULTED:
        core->entry = (struct dspexc_entry){.kind = DSPEXC_KIND_EXCEPTION, .exccause = 15};
        dspexc_recorder_run(core, NULL);
        break;
    default:
        break;
    }
}

int main(void)
{
    uint32_t *ram = mmap((void *)(uintptr_t)RAM, RAM_SIZE, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    CHECK(ram == (void *)(uintptr_t)RAM);
    /* Every few words it looks like the end of a dump, to catch a reader that searches. */
    const uint32_t decoy[] = {0x1FFF0005, 0xFFFF0000, 0, 0, LOGE_TAG_EOCD, 0};
    for (uint32_t i = 0; i < RAM_SIZE / 4; i++) {
        ram[i] = i % 11 < 6 ? decoy[i % 11] : i * 2654435761U;
    }
    CHECK(signal(SIGSEGV, on_fault) != SIG_ERR);

#if DSPEXC_HOST_PATIENCE_MS
    test_unattended();
#else
    test_logger();
    test_modules();
    test_pointed();
    test_audio();
    test_stream();
#endif
    printf("all checks hold with a FIFO of %d bytes\n", DSPEXC_FIFO_SIZE);
    return 0;
}

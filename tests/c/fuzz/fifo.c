/* A host that writes anything to a FIFO's pointers and to the request word, or goes away, while
 * the core logs and then streams a dump. The crash may overwrite the FIFO's data too. */
#include <string.h>
#include <sys/mman.h>

#include "../recorder/simulation.h"
#include "input.h"

#define CORE 1

static struct input *moves;

static void meddle(void)
{
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[CORE];
    uint32_t move = take(moves, 1);
    uint32_t width = move & 0x80 ? 4 : 2;
    switch (move % 6) {
    case 0:
        simulation.clock += DSPEXC_HOST_PATIENCE_MS;
        break;
    case 4:
        fifo->data[take(moves, 1) % DSPEXC_WORDS_OF(fifo->data)] = take(moves, 4);
        break;
    case 5:
        fifo->read_ptr = fifo->write_ptr;
        break;
    case 1:
        fifo->read_ptr = take(moves, width);
        break;
    case 2:
        fifo->write_ptr = take(moves, width);
        break;
    default:
        dspexc_window.controls[CORE].request = take(moves, width);
    }
}

void fuzz_fifo(struct input *input)
{
    static void *ram;
    if (ram == NULL) {
        ram = mmap((void *)(uintptr_t)RAM, RAM_SIZE, PROT_READ | PROT_WRITE,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
        CHECK(ram == (void *)(uintptr_t)RAM);
    }

    moves = input;
    boot(CORE, take(input, 1) * 4 % DSPEXC_FIFO_BYTES);
    static struct dspexc_fifo before[DSPEXC_CORES];
    memcpy(before, (const void *)dspexc_window.fifos, sizeof before);

    for (uint32_t entries; (entries = take(input, 1)) != 0; meddle()) {
        for (uint32_t i = 0; i < entries % 32; i++) {
            dspexc_log_write_(1, 4 + (entries + i) % 4, ~0U, ~0U, ~0U, ~0U);
        }
    }
    simulation.on_wait = meddle;
    simulation.max_waits = 64;
    uint32_t kind = take(input, 1) % 2 ? DSPEXC_KIND_SNAPSHOT : DSPEXC_KIND_EXCEPTION;
    crash(kind, STACK_BASE - 16 * take(input, 1));

    /* The window is one object, inside which ASan sees nothing. */
    for (uint32_t core = 0; core < DSPEXC_CORES; core++) {
        CHECK(core == CORE ||
              memcmp(&before[core], (const void *)&dspexc_window.fifos[core], sizeof *before) == 0);
    }
}

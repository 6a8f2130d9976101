#include "fifo.h"

uint32_t dspexc_fifo_room(const volatile struct dspexc_fifo *fifo, uint32_t head)
{
    uint32_t tail = fifo->read_ptr;
    if (tail >= DSPEXC_FIFO_BYTES || head >= DSPEXC_FIFO_BYTES || (tail | head) % 4) {
        return 0;
    }
    return (tail > head ? 0 : DSPEXC_FIFO_BYTES) + tail - head - 4;
}

uint32_t dspexc_fifo_put(volatile struct dspexc_fifo *fifo, uint32_t head, const uint32_t *words,
                         uint32_t count)
{
    while (count--) {
        fifo->data[head / 4] = *words++;
        head = head + 4 < DSPEXC_FIFO_BYTES ? head + 4 : 0;
    }
    return head;
}

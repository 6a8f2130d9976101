/* libFuzzer's entry. The first byte of an input chooses the part that gets the rest. */
#include "input.h"

uint32_t take(struct input *input, uint32_t bytes)
{
    uint32_t value = 0;
    for (uint32_t i = 0; i < bytes && input->left > 0; i++, input->left--) {
        value |= (uint32_t)*input->next++ << 8 * i;
    }
    return value;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const parts[])(struct input *) = {fuzz_usb, fuzz_specification, fuzz_mailbox,
                                                    fuzz_fifo};
    struct input input = {data, size};
    parts[take(&input, 1) % 4](&input);
    return 0;
}

/* What the fuzzer's bytes are read through, and the parts that they drive. */
#ifndef INPUT_H
#define INPUT_H

#include <stddef.h>
#include <stdint.h>

struct input {
    const uint8_t *next;
    size_t left;
};

/* A little-endian number of up to 4 bytes. Past the end of the input there are zeros. */
uint32_t take(struct input *input, uint32_t bytes);

void fuzz_usb(struct input *input);
void fuzz_specification(struct input *input);
void fuzz_mailbox(struct input *input);
void fuzz_fifo(struct input *input);

#endif

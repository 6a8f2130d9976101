/* Pointed memory: what the crash's registers and top frame point at, and what that points at in
 * turn. The search is breadth first, so the limit cuts off what is furthest from the crash. */
#include "memory_range.h"
#include "pass_sections.h"
#include "record.h"

#if DSPEXC_POINTED_BYTES

/* Memory is taken in aligned blocks, so that none is sent twice. */
#define BLOCK_BYTES 128U
#define BLOCK_WORDS (BLOCK_BYTES / 4)
#define MAX_BLOCKS (DSPEXC_POINTED_BYTES / BLOCK_BYTES)

/* An allocator's header lies just before its object, and a caller's registers just below SP. */
#define BYTES_BEFORE 16U
#define WINDOW_REGISTERS 16U
#define MAX_FRAME_BYTES 1024U

static struct search {
    uint32_t frame_words;
    uint32_t words_tried;
    uint32_t found, sent;
    uint32_t blocks[MAX_BLOCKS];
} searches[DSPEXC_CORES];

/* Whether the stack's section has sent this address. */
static bool is_in_used_stack(const struct dspexc_core *core, uint32_t address)
{
    uint32_t used = core->extension.stack_base - dspexc_record_sp(core);
    return used <= core->extension.stack_size && core->extension.stack_base - address <= used;
}

static bool is_allowed(uint32_t address, uint32_t size)
{
    return dspexc_port_is_ram(address, size) && dspexc_port_readable(address, size);
}

/* From just below SP up to the caller's SP. A wild SP gives none: it may point at a device. */
static uint32_t count_frame_words(const struct dspexc_core *core)
{
    uint32_t sp = dspexc_record_sp(core);
    bool is_on_stack = is_in_used_stack(core, sp);
    if (sp % 4 != 0 || !(is_on_stack || is_allowed(sp - BYTES_BEFORE, BYTES_BEFORE))) {
        return 0;
    }
    struct dspexc_walk walk;
    dspexc_walk_start(&walk);
    uint32_t size = dspexc_walk_next(&walk) ? walk.a[1] - sp : 0;
    if (size > MAX_FRAME_BYTES) {
        size = MAX_FRAME_BYTES;
    }
    uint32_t start = sp - BYTES_BEFORE;
    bool may_read = is_on_stack && is_in_used_stack(core, sp + size)
                        ? dspexc_port_readable(start, BYTES_BEFORE + size)
                        : is_allowed(start, BYTES_BEFORE + size);
    return may_read ? (BYTES_BEFORE + size) / 4 : 0;
}

static uint32_t word_at(uint32_t address)
{
    return *(const volatile uint32_t *)(uintptr_t)address;
}

/* Word `number` of: a0 to a15, the top frame, the other registers from the nearest caller's on, and
 * the blocks found so far. */
static uint32_t candidate(const struct dspexc_core *core, const struct search *search,
                          uint32_t number)
{
    uint32_t a0 = 4 * dspexc_record_window(core);
    if (number < WINDOW_REGISTERS) {
        return core->record->ar[(a0 + number) % DSPEXC_AR_COUNT];
    }
    number -= WINDOW_REGISTERS;
    if (number < search->frame_words) {
        return word_at(dspexc_record_sp(core) - BYTES_BEFORE + 4 * number);
    }
    number -= search->frame_words;
    if (number < DSPEXC_AR_COUNT - WINDOW_REGISTERS) {
        return core->record->ar[(a0 - 1 - number) % DSPEXC_AR_COUNT];
    }
    number -= DSPEXC_AR_COUNT - WINDOW_REGISTERS;
    return word_at(search->blocks[number / BLOCK_WORDS] + 4 * (number % BLOCK_WORDS));
}

static void add_block(struct search *search, uint32_t block)
{
    for (uint32_t i = 0; i < search->found; i++) {
        if (search->blocks[i] == block) {
            return;
        }
    }
    if (search->found < MAX_BLOCKS && is_allowed(block, BLOCK_BYTES)) {
        (void)word_at(block); /* one that faults must not use up the limit */
        search->blocks[search->found++] = block;
    }
}

static void follow(const struct dspexc_core *core, struct search *search, uint32_t pointer)
{
    uint32_t first = pointer & ~(BLOCK_BYTES - 1);
    if (is_in_used_stack(core, pointer) || !is_allowed(first, BLOCK_BYTES)) {
        return;
    }
    uint32_t offset = pointer - first;
    for (uint32_t at = 0; at < offset + DSPEXC_POINTED_REACH; at += BLOCK_BYTES) {
        add_block(search, first + at);
    }
    if (offset < BYTES_BEFORE) {
        add_block(search, first - BLOCK_BYTES);
    }
}

/* Has the next block sent, together with those found after it that adjoin it. */
static void queue_blocks(struct dspexc_core *core, struct search *search)
{
    uint32_t start = search->blocks[search->sent];
    uint32_t end = start;
    while (search->sent < search->found && search->blocks[search->sent] == end) {
        search->sent++;
        end += BLOCK_BYTES;
    }
    dspexc_range_queue(core, DSPEXC_TAG_POINTED, start, end);
    core->pass.range.is_guess = true;
}

bool dspexc_section_pointed(struct dspexc_core *core, uint32_t index)
{
    struct search *search = &searches[core->number];
    if (index == 0) {
        search->frame_words = search->words_tried = search->found = search->sent = 0;
        dspexc_arch_barrier();
        search->frame_words = count_frame_words(core);
    }
    while (search->sent == search->found) {
        uint32_t words = DSPEXC_AR_COUNT + search->frame_words + search->found * BLOCK_WORDS;
        if (search->found >= MAX_BLOCKS || search->words_tried >= words) {
            return false;
        }
        /* Counted before it is tried, as the items of a pass are. */
        uint32_t number = search->words_tried++;
        dspexc_arch_barrier();
        follow(core, search, candidate(core, search, number));
    }
    queue_blocks(core, search);
    return true;
}

#endif

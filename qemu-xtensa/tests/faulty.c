/* Runs one generated program on each core. The argument is the first one's number, and the scenario
 * chooses the level of optimisation. */
#include "faulty.h"

#define ANSWER_OFFSET 0xF0000 /* a part of the window that nothing else uses */
#define BOOT_WORDS_OFFSET 0xFF000

static struct world worlds[DSPEXC_CORES];
struct node lone_nodes[DSPEXC_CORES];

struct node *heap_node(struct world *w, int index)
{
    return (struct node *)w->heap + index;
}

void fill(struct world *w, uintptr_t bad)
{
    struct node node = {.link = (struct target *)bad, .count = (int)bad, .notify = (callback *)bad};
    for (int index = 0; index < 3; index++) {
        w->nodes[index] = *heap_node(w, index) = node;
        heap_node(w, index)->next = index < 2 ? heap_node(w, index + 1) : NULL;
    }
    lone_nodes[board_core()] = node;
    w->head = heap_node(w, 0);
    w->two = 2;
    tell(NULL);
}

void tell(const void *address)
{
    uintptr_t window = (uintptr_t)&board_boot_words - BOOT_WORDS_OFFSET;
    ((const void *volatile *)(window + ANSWER_OFFSET))[board_core()] = address;
}

int touch(struct world *w)
{
    return ++w->noise[3];
}

struct target *get_link(struct world *w)
{
    return w->nodes[1].link;
}

int get_count(struct world *w)
{
    return w->nodes[1].count;
}

callback *get_notify(struct world *w)
{
    return w->nodes[1].notify;
}

void reload_link(struct world *w, struct target **link)
{
    *link = w->nodes[0].link;
}

void reload_count(struct world *w, int *count)
{
    *count = w->nodes[0].count;
}

void reload_notify(struct world *w, callback **notify)
{
    *notify = w->nodes[0].notify;
}

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    static callback *const *const levels[] = {programs_O0, programs_O2, programs_Os};
    static volatile bool is_registered;

    if (board_core() == DSPEXC_MASTER_CORE) {
        dspexc_region_register("worlds", worlds, sizeof(worlds));
        dspexc_region_register("lone", lone_nodes, sizeof(lone_nodes));
        is_registered = true;
    }
    while (!is_registered) {
    }
    levels[scenario - SCENARIO_FIRST_EXTRA][argument + board_core()](&worlds[board_core()]);
}

/* What the generated programs of OriginTests are written against. */
#ifndef FAULTY_H
#define FAULTY_H

#include "app.h"

struct world;
typedef void callback(struct world *w);

struct pair {
    int x, y;
};

struct target {
    int first;
    short half;
    char byte;
    struct pair inner;
    int table[6];
    struct pair pairs[4];
    char gap[1500];
    int far;
};

struct node {
    struct node *next;
    struct target *link;
    int count;
    callback *notify;
};

struct world {
    int two;
    int noise[4];
    struct node *head;
    struct node nodes[3];
    _Alignas(4) char heap[3 * sizeof(struct node)];
};

extern struct node lone_nodes[DSPEXC_CORES];

/* The generated files define these, one for each level of optimisation. */
extern callback *const programs_O0[], *const programs_O2[], *const programs_Os[];

/* Gives every link, count and notify the bad value, and chains the heap's nodes. */
void fill(struct world *w, uintptr_t bad);

/* Tells the host where the bad value will come from. */
void tell(const void *address);

struct node *heap_node(struct world *w, int index);
int touch(struct world *w);

struct target *get_link(struct world *w);
int get_count(struct world *w);
callback *get_notify(struct world *w);

void reload_link(struct world *w, struct target **link);
void reload_count(struct world *w, int *count);
void reload_notify(struct world *w, callback **notify);

#endif

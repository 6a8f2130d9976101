/* A cooperative scheduler for each core. Its boot context becomes the idle thread, which runs
 * every thread that is ready after each timer tick. */
#ifndef RTOS_H
#define RTOS_H

#include "board.h"

struct lock;

struct thread {
    struct dspexc_context *context;
    struct thread *next; /* in the list of all cores' threads */
    enum dspexc_thread_state state;
    uint32_t core;
    uint32_t switches;
    uint32_t wake_tick;
    struct lock *waits_for;
    struct dspexc_registers registers;
    struct dspexc_context own_context;
    char name[12];
};

struct lock {
    const char *name;
    struct thread *volatile owner;
    struct lock *next;
};

/* Every thread, newest first. */
extern struct thread *volatile rtos_threads;

/* Each core calls these in this order: once, for each thread, and for good. A thread is named
 * "name.core", and its function must not return. */
void rtos_init(void);
void thread_create(struct thread *thread, const char *name, void (*run)(void), uint32_t stack_size);
__attribute__((noreturn)) void rtos_run(void);

/* For the timer interrupt. */
void rtos_tick(void);

struct thread *thread_self(void);
void thread_sleep(uint32_t ticks);

/* The RTOS's own checks, which know nothing of the recorder's macros. The message is the two
 * strings, joined. */
#define RTOS_ASSERT(condition, problem, subject)                                                   \
    ((condition) ? (void)0                                                                         \
                 : rtos_assertion_failed(__FILE__, __LINE__, #condition, problem, subject))
__attribute__((noreturn)) void rtos_assertion_failed(const char *file, uint32_t line,
                                                     const char *condition, const char *problem,
                                                     const char *subject);

/* A waiter keeps its core, as with SOF's spinlocks. */
void lock_register(struct lock *lock);
void lock_take(struct lock *lock);
void lock_release(struct lock *lock);

#endif

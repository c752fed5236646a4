// Threads that leave signals to their starter, and independent tasks shared out among them.
#ifndef BASE_THREADS_H
#define BASE_THREADS_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    THREADS_MOST = 16
};

// The cores that this process may run on.
size_t threads_usable_cores(void);

// Returns an error number.
int threads_start(pthread_t *thread, void *(*run)(void *), void *argument);

// Threads are numbered from 0, which is the caller's.
struct tasks {
    void *context;
    size_t count;
    void (*run)(void *context, size_t task, size_t thread);
    // On the caller's thread, before another is started. False does without it.
    bool (*equip)(void *context, size_t thread);
};

// Returns when each task has run once, in any order. The caller begins alone, and starts only the
// threads that the remaining work will repay. A thread that cannot be started is done without.
void threads_run_tasks(const struct tasks *tasks, size_t most_threads);

#endif

#include "base/threads.h"

#include "base/time.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

// Several times what it costs to start a thread and to wait for it.
static const int64_t WORTH_A_THREAD_NS = 500 * NS_PER_US;

struct shared_tasks {
    const struct tasks *tasks;
    atomic_size_t next;
};

struct task_thread {
    struct shared_tasks *shared;
    size_t number;
    pthread_t id;
};

size_t threads_usable_cores(void) {
    cpu_set_t cores;
    long count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                                 : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (size_t)count : 1;
}

int threads_start(pthread_t *thread, void *(*run)(void *), void *argument) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int failure = pthread_create(thread, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

// False if no task was left.
static bool run_next(struct shared_tasks *shared, size_t thread) {
    size_t task = atomic_fetch_add_explicit(&shared->next, 1, memory_order_relaxed);
    if (task >= shared->tasks->count)
        return false;
    shared->tasks->run(shared->tasks->context, task, thread);
    return true;
}

static void *run_thread(void *argument) {
    const struct task_thread *thread = argument;
    while (run_next(thread->shared, thread->number)) {
    }
    return NULL;
}

// Judged by the pace of the caller, who has run so many tasks.
static size_t threads_repaid(const struct shared_tasks *shared, size_t done, int64_t spent_ns) {
    size_t next = atomic_load_explicit(&shared->next, memory_order_relaxed);
    size_t left = next < shared->tasks->count ? shared->tasks->count - next : 0;
    size_t repaid = (size_t)spent_ns / done * left / (size_t)WORTH_A_THREAD_NS;
    return repaid < left ? repaid : left;
}

void threads_run_tasks(const struct tasks *tasks, size_t most_threads) {
    struct shared_tasks shared = {tasks, 0};
    struct task_thread threads[THREADS_MOST];
    size_t count = 1;
    most_threads = most_threads < THREADS_MOST ? most_threads : THREADS_MOST;
    int64_t start_ns = time_now_ns(CLOCK_MONOTONIC);
    for (size_t done = 1; run_next(&shared, 0); done++) {
        if (count >= most_threads)
            continue;
        size_t repaid = threads_repaid(&shared, done, time_now_ns(CLOCK_MONOTONIC) - start_ns);
        while (count < repaid && count < most_threads) {
            threads[count] = (struct task_thread){&shared, count};
            if (tasks->equip(tasks->context, count) &&
                threads_start(&threads[count].id, run_thread, &threads[count]) == 0)
                count++;
            else
                most_threads = count;
        }
    }
    while (count > 1)
        pthread_join(threads[--count].id, NULL);
}

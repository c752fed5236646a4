#include "base/threads.h"
#include "base/time.h"
#include "tests/support/near.h"

#include <stdatomic.h>

enum {
    TASKS = 40
};

struct tally {
    size_t equipped_below; // threads from this number on are refused
    size_t most_equipped;
    atomic_uint runs[TASKS];
    atomic_uint by_thread[THREADS_MOST];
};

static void run_slowly(void *context, size_t task, size_t thread) {
    struct tally *tally = context;
    nanosleep(&(struct timespec){0, 2 * NS_PER_MS}, NULL);
    tally->runs[task]++;
    tally->by_thread[thread]++;
}

static bool equip(void *context, size_t thread) {
    struct tally *tally = context;
    if (thread < tally->equipped_below)
        tally->most_equipped = thread;
    return thread < tally->equipped_below;
}

// Returns how many threads were given the chance to run a task.
static size_t threads_used(size_t count, size_t most_threads, size_t equipped_below) {
    struct tally tally = {equipped_below};
    threads_run_tasks(&(struct tasks){&tally, count, run_slowly, equip}, most_threads);
    for (size_t task = 0; task < TASKS; task++)
        assert_int_equal(tally.runs[task], task < count);
    for (size_t thread = tally.most_equipped + 1; thread < THREADS_MOST; thread++)
        assert_int_equal(tally.by_thread[thread], 0);
    return tally.most_equipped + 1;
}

static void test_each_task_runs_once_on_the_threads_allowed(void **state) {
    (void)state;
    assert_int_equal(threads_used(TASKS, 1, THREADS_MOST), 1);
    assert_int_equal(threads_used(TASKS, 4, THREADS_MOST), 4);
    assert_int_equal(threads_used(TASKS, 1000, SIZE_MAX), THREADS_MOST);
    assert_int_equal(threads_used(TASKS, 4, 2), 2);
}

static void test_no_thread_is_started_for_the_last_task(void **state) {
    (void)state;
    for (size_t count = 0; count <= 2; count++)
        assert_int_equal(threads_used(count, 4, THREADS_MOST), 1);
}

static void test_the_caller_does_all_when_no_thread_can_start(void **state) {
    (void)state;
    pthread_attr_t usual;
    pthread_attr_t impossible;
    assert_int_equal(pthread_getattr_default_np(&usual), 0);
    assert_int_equal(pthread_attr_init(&impossible), 0);
    assert_int_equal(pthread_attr_setstacksize(&impossible, SIZE_MAX / 4 + 1), 0);
    assert_int_equal(pthread_setattr_default_np(&impossible), 0);
    struct tally tally = {THREADS_MOST};
    threads_run_tasks(&(struct tasks){&tally, TASKS, run_slowly, equip}, 4);
    assert_int_equal(pthread_setattr_default_np(&usual), 0);
    pthread_attr_destroy(&impossible);
    pthread_attr_destroy(&usual);
    assert_int_equal(tally.most_equipped, 1);
    assert_int_equal(tally.by_thread[0], TASKS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_task_runs_once_on_the_threads_allowed),
        cmocka_unit_test(test_no_thread_is_started_for_the_last_task),
        cmocka_unit_test(test_the_caller_does_all_when_no_thread_can_start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

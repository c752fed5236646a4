#include "tables/build.h"

#include "tables/row.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

// Loads rise from 0 in even steps, and end with these.
static const double LAST_LOADS[] = {0.99, 1, 1.05, 1.2};
enum {
    EVEN_STEPS = 40,
    ROWS = EVEN_STEPS + sizeof LAST_LOADS / sizeof *LAST_LOADS
};

// Memory that all the workers share.
struct shared_rows {
    atomic_size_t taken, done;
    size_t total;
    struct {
        struct table_row row;
        atomic_bool solved;
    } jobs[];
};

static bool solve_job(const struct table *tables, struct shared_rows *shared, size_t job,
                      struct error *error) {
    size_t row = job % ROWS;
    double load = row < EVEN_STEPS ? (double)row / EVEN_STEPS : LAST_LOADS[row - EVEN_STEPS];
    if (!table_solve_row(&tables[job / ROWS], load, &shared->jobs[job].row, error))
        return false;
    shared->jobs[job].solved = true;
    shared->done++;
    return true;
}

// The last rows take longest, so they go first. A failure stops all workers.
static void work(const struct table *tables, struct shared_rows *shared,
                 void (*progress)(double, double)) {
    struct error ignored;
    for (size_t taken; (taken = ++shared->taken) <= shared->total;) {
        if (!solve_job(tables, shared, shared->total - taken, &ignored))
            shared->taken = shared->total;
        if (progress)
            progress((double)shared->done, (double)shared->total);
    }
}

static size_t core_count(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

static void work_together(const struct table *tables, struct shared_rows *shared,
                          const struct table_build_options *options) {
    size_t workers = options->workers > 0 ? options->workers : core_count();
    pid_t children[TABLE_MAX_WORKERS];
    size_t child_count = 0;
    while (child_count + 1 < workers && child_count + 1 < TABLE_MAX_WORKERS) {
        pid_t child = fork();
        if (child < 0)
            break;
        if (child == 0) {
            work(tables, shared, NULL);
            _exit(0);
        }
        children[child_count++] = child;
    }
    work(tables, shared, options->progress);
    for (size_t i = 0; i < child_count; i++)
        while (waitpid(children[i], NULL, 0) < 0 && errno == EINTR)
            continue;
}

bool table_build(struct table *tables, size_t count, const struct table_build_options *options,
                 struct pool *pool, struct error *error) {
    for (size_t i = 0; i < count; i++)
        if (!table_check_recipe(&tables[i], error))
            return false;
    size_t total = count * ROWS;
    struct table_row *rows = pool_take(pool, total, sizeof *rows);
    struct shared_rows *shared = MAP_FAILED;
    size_t shared_bytes = sizeof *shared + total * sizeof *shared->jobs;
    if (rows)
        shared =
            mmap(NULL, shared_bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return error_fail_memory(error);
    shared->total = total;
    work_together(tables, shared, options);
    // What a worker left undone is tried again here, which also brings out the reason.
    bool ok = true;
    for (size_t job = total; ok && job-- > 0;) {
        ok = shared->jobs[job].solved || solve_job(tables, shared, job, error);
        rows[job] = shared->jobs[job].row;
    }
    munmap(shared, shared_bytes);
    for (size_t i = 0; ok && i < count; i++) {
        tables[i].largest_packet_bytes = packet_mix_largest_bytes(&tables[i].mix);
        tables[i].rows = rows + i * ROWS;
        tables[i].row_count = ROWS;
    }
    return ok;
}

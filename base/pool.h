// A solver's scratch memory: take many arrays, check once, and free them all together.
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

// Starts as {0}.
struct pool {
    struct pool_block *newest;
    bool failed; // some request has returned NULL
};

// Zeroed. Never NULL for want of size: a count of 0 is allowed.
void *pool_take(struct pool *pool, size_t count, size_t item_bytes);

static inline double *pool_doubles(struct pool *pool, size_t count) {
    return pool_take(pool, count, sizeof(double));
}

void pool_free(struct pool *pool);

#endif

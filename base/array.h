// Arrays of a fixed length, and one that grows.
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

// For sorting numbers: -1, 0 or 1.
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

// All zero is an empty one, and free(items) ends it.
struct array {
    void *items;
    size_t count;
    size_t capacity;
};

// A new last item, all zero, or NULL when memory ran out. Earlier items may move.
void *array_append(struct array *array, size_t item_size);

void array_sort(struct array *array, size_t item_size, int (*compare)(const void *, const void *));

#endif

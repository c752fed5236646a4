#include "base/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 2 // most arrays stay that short
};

void *array_append(struct array *array, size_t item_size) {
    if (array->count == array->capacity) {
        size_t capacity = array->capacity ? 2 * array->capacity : FIRST_CAPACITY;
        void *items =
            capacity <= SIZE_MAX / item_size ? realloc(array->items, capacity * item_size) : NULL;
        if (!items)
            return NULL;
        array->items = items;
        array->capacity = capacity;
    }
    return memset((char *)array->items + array->count++ * item_size, 0, item_size);
}

void array_sort(struct array *array, size_t item_size, int (*compare)(const void *, const void *)) {
    if (array->count > 1)
        qsort(array->items, array->count, item_size, compare);
}

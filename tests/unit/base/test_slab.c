#include "base/slab.h"
#include "tests/support/near.h"

#include <string.h>

enum {
    OBJECT_BYTES = 4032,
    OBJECTS = 3000, // 12 MB
};

static unsigned char *objects[OBJECTS];

static void take_every(struct slab *slab, size_t step) {
    for (size_t i = 0; i < OBJECTS; i += step) {
        objects[i] = slab_take(slab, OBJECT_BYTES);
        assert_int_equal((uintptr_t)objects[i] % SLAB_LINE_BYTES, 0);
        memset(objects[i], (int)(i % 251), OBJECT_BYTES);
    }
}

static void return_every(struct slab *slab, size_t step) {
    for (size_t i = 0; i < OBJECTS; i += step) {
        assert_true(objects[i][0] == i % 251 && objects[i][OBJECT_BYTES - 1] == i % 251);
        slab_return(slab, objects[i], OBJECT_BYTES);
    }
}

static size_t blocks_of(const struct slab *slab) {
    return slab->with_room.count + slab->full.count;
}

static void test_room_is_used_again_and_empty_blocks_are_freed(void **state) {
    (void)state;
    struct slab slab = {0};
    take_every(&slab, 1);
    assert_int_equal(blocks_of(&slab), 1 + 6);
    return_every(&slab, 2);
    take_every(&slab, 2);
    assert_int_equal(blocks_of(&slab), 1 + 6);
    return_every(&slab, 1);
    assert_int_equal(blocks_of(&slab), 1);
    take_every(&slab, 1);
    slab_free(&slab);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_room_is_used_again_and_empty_blocks_are_freed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

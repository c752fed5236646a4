#include "capture/files/drop_search.h"

enum {
    TAIL_BYTES = 1 << 16,
    RUN_FRAMES = 32,
};

bool drop_search_glance(struct drop_search *search, const struct capture_file *file,
                        const char *path) {
    if (!file->parser.is_pcapng || input_total_bytes(file->input) == 0)
        return true;
    uint8_t storage[TAIL_BYTES];
    struct bytes tail;
    bool can_reopen = strcmp(path, "-") != 0;
    if (!input_read_tail(file->input, storage, sizeof storage, &tail))
        return !can_reopen;
    uint64_t dropped = pcapng_file_closing_drops(&file->parser, tail);
    if (dropped > 0 && can_reopen) // earlier sections may have more
        return false;
    search->dropped += dropped;
    return true;
}

bool drop_search_step(struct drop_search *search, const char *path) {
    struct capture_file *file = &search->file;
    struct frame frames[RUN_FRAMES];
    if (!file->name)
        capture_file_open(file, path, frames);
    capture_file_refill(file, &search->storage);
    while (capture_file_next(file, frames, RUN_FRAMES) > 0)
        continue;
    if (file->state == FILE_MORE)
        return false;
    search->dropped += file->parser.dropped;
    drop_search_free(search);
    return true;
}

void drop_search_free(struct drop_search *search) {
    capture_file_close(&search->file);
    byte_buffer_free(&search->storage);
}

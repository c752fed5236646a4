#include "capture/files/drop_search.h"

#include "base/time.h"

enum {
    TAIL_BYTES = 1 << 16,
    SMALL_FILE_BYTES = 1 << 26,
    RUN_FRAMES = 32,
};

// Sections show only to who reads every block. A large file is spared that, unless its closing
// statistics have drops, or are of a capture that began after its first packet.
static bool is_worth_reading(const struct capture_file *file, struct pcapng_closing closing,
                             int64_t first_ns) {
    return input_total_bytes(file->input) <= SMALL_FILE_BYTES || closing.dropped > 0 ||
           (closing.start_ns != FRAME_NO_TIME && closing.start_ns > first_ns + NS_PER_S);
}

enum drop_glance drop_search_glance(struct drop_search *search, const struct capture_file *file,
                                    const char *path, int64_t first_ns, uint64_t *known) {
    *known = 0;
    if (!file->parser.is_pcapng || input_total_bytes(file->input) == 0)
        return DROPS_AT_END;
    uint8_t storage[TAIL_BYTES];
    struct bytes tail;
    bool can_reopen = strcmp(path, "-") != 0;
    if (!input_read_tail(file->input, storage, sizeof storage, &tail))
        return can_reopen ? DROPS_TO_BE_FOUND : DROPS_AT_END;
    struct pcapng_closing closing = pcapng_file_closing(&file->parser, tail);
    if (can_reopen && is_worth_reading(file, closing, first_ns))
        return DROPS_TO_BE_FOUND;
    *known = closing.dropped;
    search->dropped += closing.dropped;
    return DROPS_AT_END;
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

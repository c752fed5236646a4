// Any bytes as a capture file: compression, pcap and pcapng, and all the layers behind them.
#include "base/time.h"
#include "capture/source.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MAX_BATCHES = 8 // a few compressed bytes can stand for gigabytes
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    int descriptor = memfd_create("capture", 0);
    if (descriptor < 0 || write(descriptor, data, size) != (ssize_t)size)
        abort();
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    const char *paths[] = {path};
    struct error error;
    struct capture_source *source =
        capture_open_files(paths, 1, size % 8 == 1 ? "len > 60" : NULL, &error);
    struct capture_batch batch;
    for (int n = 0; source && n < MAX_BATCHES; n++) {
        if (capture_read(source, &batch, &error) != CAPTURE_MORE)
            break;
        for (size_t i = 0; i < batch.count; i++) {
            if (batch.datagrams[i].time_ns < 0 || batch.datagrams[i].time_ns >= TIME_LIMIT_NS)
                abort();
        }
    }
    capture_close(source);
    close(descriptor);
    return 0;
}

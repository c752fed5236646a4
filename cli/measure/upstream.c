#include "cli/measure/upstream.h"

#include "cli/measure/upstream/scout.h"
#include "cli/measure/upstream/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static bool add_name(const char *text, void *target, struct error *error) {
    if (!*text)
        return error_fail(error, ERROR_INPUT, "the name is empty");
    const char **name = array_append(target, sizeof *name);
    if (!name)
        return error_fail_memory(error);
    *name = text;
    return true;
}

const struct option_spec upstream_specs[] = {
    {"upstream", 0, "FILE", add_name, offsetof(struct upstream_options, paths),
     "a capture of the same calls from before the link, which gives true send times; may be "
     "repeated, and - is standard input"},
    {"upstream-interface", 0, "IFACE", add_name, offsetof(struct upstream_options, interfaces),
     "the same live, where this machine sees both sides of the link; may be repeated"},
    {0}};

int upstream_prepare(struct upstream_options *options) {
    if (options->paths.count == 0 && options->interfaces.count == 0)
        return STATUS_DONE;
    if (options->paths.count > 0 && options->interfaces.count > 0)
        return message_usage("the upstream capture is files or interfaces, not both; leave out "
                             "--upstream or --upstream-interface");
    options->upstream = upstream_create();
    return options->upstream ? STATUS_DONE : message_no_memory();
}

void upstream_release(struct upstream_options *options) {
    upstream_destroy(options->upstream);
    free(options->paths.items);
    free(options->interfaces.items);
}

static bool is_among(const char *name, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(names[i], name) == 0)
            return true;
    }
    return false;
}

// What cannot be found counts as a file, so that opening it reports that.
static bool are_files(const char *const *paths, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct stat status;
        if (strcmp(paths[i], "-") == 0 ||
            (stat(paths[i], &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)))
            return false;
    }
    return count > 0;
}

static bool check_usage(const struct upstream_options *options,
                        const struct upstream_partner *partner, struct error *error) {
    const char *const *paths = options->paths.items;
    const char *const *interfaces = options->interfaces.items;
    bool is_live = partner->interface_count > 0;
    if (!is_live && options->interfaces.count > 0)
        return error_fail(
            error, ERROR_USAGE,
            "--upstream-interface is for a live capture; give -i, or --upstream FILE");
    if (is_live && are_files(paths, options->paths.count))
        return error_fail(error, ERROR_USAGE,
                          "a live capture needs a live second one; pipe tcpdump -U -w - into "
                          "--upstream -, or give --upstream-interface");
    if (is_live && options->paths.count > 1)
        return error_fail(error, ERROR_USAGE,
                          "a live capture takes one pipe; give --upstream once");
    if (is_among("-", paths, options->paths.count) &&
        is_among("-", partner->paths, partner->path_count))
        return error_fail(error, ERROR_USAGE,
                          "standard input can hold only one of the two captures; name the other");
    for (size_t i = 0; i < options->interfaces.count; i++) {
        if (is_among(interfaces[i], partner->interfaces, partner->interface_count) ||
            is_among("any", partner->interfaces, partner->interface_count) ||
            strcmp(interfaces[i], "any") == 0)
            return error_fail(error, ERROR_USAGE,
                              "-i and --upstream-interface would both capture %s; name one "
                              "interface on each side of the link",
                              interfaces[i]);
    }
    return true;
}

static struct upstream_feed *open_pipe(const char *path, struct error *error) {
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && isatty(STDIN_FILENO)) {
        error_fail(error, ERROR_INPUT,
                   "standard input is a terminal; pipe the upstream capture into it");
        return NULL;
    }
    int descriptor = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        error_fail(error, ERROR_INPUT, "cannot open %s: %s; check the name", path, strerror(errno));
        return NULL;
    }
    return upstream_feed_of_pipe(descriptor, error);
}

// The filter is not applied to it, since NAT may have changed what that names.
static struct upstream_feed *open_feed(const struct upstream_options *options,
                                       enum source_patience patience, struct error *error) {
    const char *const *paths = options->paths.items;
    if (patience != SOURCE_WAITS && options->paths.count == 1)
        return open_pipe(paths[0], error);
    struct capture_source *source =
        options->paths.count > 0
            ? capture_open_files(paths, options->paths.count, NULL, error)
            : capture_open_live(options->interfaces.items, options->interfaces.count, NULL, error);
    return source ? upstream_feed_of_source(source, error) : NULL;
}

static bool scout(struct upstream_options *options, const struct upstream_partner *partner,
                  struct error *error) {
    struct upstream_feed *there = open_feed(options, SOURCE_WAITS, error);
    struct capture_source *here =
        there ? capture_open_files(partner->paths, partner->path_count, partner->filter, error)
              : NULL;
    bool done =
        here && (scout_captures(options->upstream, here, there) || error_fail_memory(error));
    capture_close(here);
    upstream_feed_destroy(there);
    return done;
}

static struct capture_source *fail(struct capture_source *here) {
    capture_close(here);
    return NULL;
}

struct capture_source *upstream_open(struct upstream_options *options, struct capture_source *here,
                                     const struct upstream_partner *partner, struct error *error) {
    if (!here || !options->upstream)
        return here;
    if (!check_usage(options, partner, error))
        return fail(here);
    bool files_here =
        partner->interface_count == 0 && are_files(partner->paths, partner->path_count);
    bool files_there = are_files(options->paths.items, options->paths.count);
    enum source_patience patience = partner->interface_count > 0 ? SOURCE_IS_LIVE
                                    : files_here || files_there  ? SOURCE_WAITS
                                                                 : SOURCE_IS_PIPE;
    bool scouts = files_here && files_there;
    if (scouts && !upstream_state(options->upstream).aligned && !scout(options, partner, error))
        return fail(here);
    struct upstream_state scouted = upstream_state(options->upstream);
    if (!upstream_begin(options->upstream,
                        patience == SOURCE_WAITS ? UPSTREAM_RECORDED : UPSTREAM_LIVE)) {
        error_fail_memory(error);
        return fail(here);
    }
    bool are_apart = scouts && !scouted.aligned;
    struct upstream_feed *feed = are_apart ? NULL : open_feed(options, patience, error);
    if (!feed && !are_apart)
        return fail(here);
    return upstream_source_create(here, feed, options->upstream, patience, &scouted, error);
}

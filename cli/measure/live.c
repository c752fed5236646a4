#include "cli/measure/live.h"

#include "base/time.h"
#include "capture/privileges.h"
#include "cli/measure/loop.h"
#include "cli/report/wording.h"

#include <signal.h>

static bool add_interface(const char *text, void *target, struct error *error) {
    struct live_interfaces *interfaces = target;
    if (!*text)
        return error_fail(error, ERROR_INPUT,
                          "the name is empty; ip -brief link lists the interfaces");
    if (interfaces->count == CAPTURE_MAX_INTERFACES)
        return error_fail(error, ERROR_INPUT,
                          "at most %d interfaces can be named; -i any takes them all",
                          CAPTURE_MAX_INTERFACES);
    interfaces->names[interfaces->count++] = text;
    return true;
}

const struct option_spec live_specs[] = {
    {"interface", 'i', "IFACE", add_interface, offsetof(struct live_options, interfaces),
     "capture on this interface, or on any; may be repeated"},
    {"duration", 0, "SECONDS", value_duration_ns, offsetof(struct live_options, duration_ns),
     "stop after this long (default: never; 10 for admit)"},
    {"user", 0, "NAME", value_text, offsetof(struct live_options, user),
     "the account that root becomes once the capture is open (default: nobody)"},
    {"hep-listen", 0, "[ADDR:]PORT", value_listener, offsetof(struct live_options, hep),
     "take SIP from a proxy in HEP version 3, over UDP; a bare port is on loopback"},
    {0}};

int live_check_choice(const struct live_options *options, const struct invocation *invocation) {
    const char *command = invocation->command->name;
    bool is_live = options->interfaces.count > 0;
    if (is_live && invocation->argument_count > 0)
        return message_usage("%s reads an interface or files, not both; leave out -i or '%s'",
                             command, invocation->arguments[0]);
    if (!is_live && invocation->argument_count == 0)
        return message_usage("%s needs something to read; name a capture file, or give -i IFACE",
                             command);
    if (!is_live && (options->duration_ns || options->user))
        return message_usage("%s is for a live capture; leave it out, or give -i instead of a file",
                             options->user ? "--user" : "--duration");
    if (!is_live && options->hep.is_wanted)
        return message_usage("--hep-listen is for a live capture; HEP in a file is read unasked");
    return STATUS_DONE;
}

static struct capture_source *open_interfaces(const struct live_options *options,
                                              const char *filter, struct error *error) {
    struct listener hep = options->hep;
    int descriptor = hep.is_wanted ? listener_open_udp(&hep, error) : -1;
    if (hep.is_wanted && descriptor < 0)
        return NULL;
    if (hep.port != options->hep.port)
        message_note("taking HEP at %s", wording_endpoint(&hep.address, hep.port).text);
    return capture_open_live_with_hep(options->interfaces.names, options->interfaces.count, filter,
                                      descriptor, error);
}

struct capture_source *live_open(const struct live_options *options,
                                 const struct invocation *invocation,
                                 struct measure_options *measure, struct error *error) {
    struct upstream_partner what = {invocation->arguments, invocation->argument_count,
                                    options->interfaces.names, options->interfaces.count,
                                    measure->filter};
    struct capture_source *source =
        what.interface_count > 0
            ? open_interfaces(options, what.filter, error)
            : capture_open_files(what.paths, what.path_count, what.filter, error);
    return upstream_open(&measure->upstream, source, &what, error);
}

int live_begin(struct live_options *options) {
    if (options->interfaces.count == 0)
        return STATUS_DONE;
    struct error error;
    if (!capture_drop_privileges(options->user, &error))
        return message_error(&error);
    measure_catch_interrupts();
    // A closed pipe and a file's size limit are to end in a message, as any failed write does.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    options->began_ns = time_now_ns(CLOCK_MONOTONIC);
    return STATUS_DONE;
}

bool live_has_time_left(const struct live_options *options) {
    return options->duration_ns == 0 ||
           time_now_ns(CLOCK_MONOTONIC) - options->began_ns < options->duration_ns;
}

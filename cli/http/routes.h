// The pages of watch --listen, apart from how they are served.
#ifndef CLI_HTTP_ROUTES_H
#define CLI_HTTP_ROUTES_H

#include "cli/http/live_state.h"

enum http_status {
    HTTP_OK = 200,
    HTTP_BAD_REQUEST = 400,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_UNAVAILABLE = 503,
};

#define HTTP_JSON "application/json"

struct http_request {
    struct live_state *state;
    const struct links *links;
    bool is_head;
    const char *source; // the query's parameters; NULL where absent, and empty where bare
    const char *codec;
    const char *dry_run;
    const char *call;
};

// Large pages are made one at a time in each queue, to bound their memory and their load.
enum route_queue {
    ROUTE_QUEUE_PATHS,
    ROUTE_QUEUE_LISTS, // which the capturing thread fills
    ROUTE_QUEUES,
    ROUTE_UNQUEUED = ROUTE_QUEUES,
};

struct route {
    const char *path;
    const char *content_type; // with HTTP_OK; an error is always JSON
    enum route_queue queue;
    enum http_status (*answer)(const struct http_request *request, FILE *body);
};

// The target is a path, or in absolute form. For an unknown path, a route that says so.
const struct route *route_find(const char *target);

// Writes an error's body, and returns the status.
enum http_status route_refuse(FILE *body, enum http_status status, const char *why);

#endif

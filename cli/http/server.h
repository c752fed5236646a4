// Serves the routes through libmicrohttpd, with a thread for each client so that none waits for
// another.
#ifndef CLI_HTTP_SERVER_H
#define CLI_HTTP_SERVER_H

#include "cli/http/live_state.h"

struct http_server;

// On success the server owns the listening descriptor. links may be NULL.
struct http_server *http_server_start(int descriptor, struct live_state *state,
                                      const struct links *links, struct error *error);

// NULL is allowed.
void http_server_stop(struct http_server *server);

#endif

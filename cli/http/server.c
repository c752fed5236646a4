#include "cli/http/server.h"

#include "cli/http/routes.h"

#include <microhttpd.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    MAX_CLIENTS = 900, // within the usual limit of 1,024 descriptors
    IDLE_TIMEOUT_S = 10,
    THREAD_STACK_BYTES = 512 << 10,
    // Beyond this, clients that do not read their answers get no further large page.
    MAX_UNSENT_BYTES = 128 << 20,
};

struct http_server {
    struct MHD_Daemon *daemon;
    struct live_state *state;
    const struct links *links;
    pthread_mutex_t queues[ROUTE_QUEUES];
    atomic_size_t unsent_bytes;
    atomic_bool stopping;
};

struct body {
    struct http_server *server;
    char *text;
    size_t size;
};

static void free_body(void *context) {
    struct body *body = context;
    body->server->unsent_bytes -= body->size;
    free(body->text);
    free(body);
}

static const char *parameter(struct MHD_Connection *connection, const char *name) {
    const char *value = NULL;
    if (MHD_lookup_connection_value_n(connection, MHD_GET_ARGUMENT_KIND, name, strlen(name), &value,
                                      NULL) != MHD_YES)
        return NULL;
    return value ? value : "";
}

static enum http_status write_body(struct http_server *server, struct MHD_Connection *connection,
                                   const struct route *route, const char *method, FILE *file) {
    struct http_request request = {
        .state = server->state,
        .links = server->links,
        .is_head = strcmp(method, MHD_HTTP_METHOD_HEAD) == 0,
        .source = parameter(connection, "source"),
        .codec = parameter(connection, "codec"),
        .dry_run = parameter(connection, "dry_run"),
        .call = parameter(connection, "call"),
    };
    if (!request.is_head && strcmp(method, MHD_HTTP_METHOD_GET) != 0)
        return route_refuse(file, HTTP_WRONG_METHOD, "only GET and HEAD are served");
    if (route->queue == ROUTE_UNQUEUED)
        return route->answer(&request, file);
    pthread_mutex_lock(&server->queues[route->queue]);
    enum http_status status =
        server->unsent_bytes > MAX_UNSENT_BYTES || server->stopping
            ? route_refuse(file, HTTP_UNAVAILABLE, "the probe is busy or ending; ask again later")
            : route->answer(&request, file);
    pthread_mutex_unlock(&server->queues[route->queue]);
    return status;
}

// Without memory for an answer, the connection is closed.
static enum MHD_Result respond(struct http_server *server, struct MHD_Connection *connection,
                               const struct route *route, const char *method) {
    struct body *body = calloc(1, sizeof *body);
    FILE *file = body ? open_memstream(&body->text, &body->size) : NULL;
    if (!file) {
        free(body);
        return MHD_NO;
    }
    body->server = server;
    enum http_status status = write_body(server, connection, route, method, file);
    bool is_whole = !ferror(file);
    is_whole &= fclose(file) == 0;
    server->unsent_bytes += body->size;
    struct MHD_Response *response =
        is_whole ? MHD_create_response_from_buffer_with_free_callback_cls(body->size, body->text,
                                                                          free_body, body)
                 : NULL;
    if (!response) {
        free_body(body);
        return MHD_NO;
    }
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
                            status == HTTP_OK ? route->content_type : HTTP_JSON);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (status == HTTP_WRONG_METHOD)
        MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

// Called after the headers, for each piece of an upload, and at the request's end. Only an answer
// given at the end leaves the connection open for the next request.
static enum MHD_Result handle(void *context, struct MHD_Connection *connection, const char *url,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_bytes, void **request_state) {
    (void)version;
    (void)upload;
    if (*request_state && *upload_bytes == 0)
        return respond(context, connection, route_find(url), method);
    *request_state = context;
    *upload_bytes = 0;
    return MHD_YES;
}

// Signals stay with the capturing thread, whose wait they are to end.
static struct MHD_Daemon *start_daemon(struct http_server *server, int descriptor) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    struct MHD_Daemon *daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL,
        handle, server, MHD_OPTION_LISTEN_SOCKET, descriptor, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)MAX_CLIENTS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_TIMEOUT_S,
        MHD_OPTION_THREAD_STACK_SIZE, (size_t)THREAD_STACK_BYTES, MHD_OPTION_END);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return daemon;
}

struct http_server *http_server_start(int descriptor, struct live_state *state,
                                      const struct links *links, struct error *error) {
    struct http_server *server = calloc(1, sizeof *server);
    if (!server) {
        error_fail_memory(error);
        return NULL;
    }
    server->state = state;
    server->links = links;
    for (size_t i = 0; i < ROUTE_QUEUES; i++)
        pthread_mutex_init(&server->queues[i], NULL);
    server->daemon = start_daemon(server, descriptor);
    if (server->daemon)
        return server;
    free(server);
    error_fail(error, ERROR_INPUT,
               "cannot start the HTTP server; raise the limits on threads and open files");
    return NULL;
}

void http_server_stop(struct http_server *server) {
    if (!server)
        return;
    server->stopping = true;
    MHD_stop_daemon(server->daemon);
    free(server);
}

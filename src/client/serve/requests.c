#include "client/serve/requests.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/serve/routes.h"

#define MOST_JSON_BYTES (64U << 10)
#define MOST_UPLOAD_BYTES (100U << 20)
#define FORM_BUFFER_BYTES 65536

typedef struct Request {
    JssVisit visit;
    char *bytes; /* the JSON, or all files one after the other */
    size_t length;
    size_t room;
    struct MHD_PostProcessor *form;
    JssFile files[JSS_MOST_FILES];
    bool has_room_in_pool;
    bool is_spoilt;
} Request;

static bool add_bytes(Request *request, const char *data, size_t size)
{
    if (size > request->room - request->length)
        return false;
    memcpy(request->bytes + request->length, data, size);
    request->length += size;
    return true;
}

static enum MHD_Result add_to_file(void *state, enum MHD_ValueKind kind, const char *key,
                                   const char *name, const char *type, const char *encoding,
                                   const char *data, uint64_t offset, size_t size)
{
    Request *request = state;
    int *count = &request->visit.file_count;

    /* A file's first piece may be empty, and the next then has the offset 0 too. */
    bool goes_on = offset > 0 || (*count > 0 && request->files[*count - 1].length == 0 && name &&
                                  strcmp(request->files[*count - 1].name, name) == 0);

    if (name == NULL || *count == (goes_on ? 0 : JSS_MOST_FILES))
        return MHD_NO;
    if (!goes_on)
        request->files[(*count)++] =
            (JssFile){jss_need(strdup(name)), request->bytes + request->length, 0};
    request->files[*count - 1].length += size;
    return add_bytes(request, data, size) ? MHD_YES : MHD_NO;
}

/* The token is never a cookie, which a browser would also send to the machine's other ports. */
static bool is_known(JssVisit *visit)
{
    struct MHD_Connection *connection = visit->connection;
    const char *token = jss_header(connection, "X-Token");

    if (visit->site->origin)
        return jss_find_login(MHD_lookup_connection_value(connection, MHD_COOKIE_KIND, JSS_COOKIE),
                              &visit->login);
    return jss_is_secret(token ? token : jss_argument(connection, "token"), visit->site->token);
}

static JssReply refuse(unsigned status, const char *message)
{
    return jss_error_reply(status, message, NULL, NULL);
}

/* A reply without a body means that the request's own is wanted. */
static JssReply begin(Request *request, const char *path, const char *method)
{
    JssVisit *visit = &request->visit;
    const char *trespass = jss_find_trespass(visit->site, visit->connection);
    const char *length = jss_header(visit->connection, MHD_HTTP_HEADER_CONTENT_LENGTH);

    if (trespass)
        return refuse(MHD_HTTP_FORBIDDEN, trespass);

    bool is_logged_in = is_known(visit);

    if (strcmp(path, "/") == 0 && strcmp(method, MHD_HTTP_METHOD_GET) == 0)
        return jss_page_reply(is_logged_in ? MHD_HTTP_OK : MHD_HTTP_UNAUTHORIZED,
                              visit->site->origin != NULL);
    visit->route = jss_find_route(path);
    if (!is_logged_in && (visit->route == NULL || !visit->route->is_open))
        return refuse(MHD_HTTP_UNAUTHORIZED, "you are not logged in");
    if (visit->route == NULL || strcmp(method, MHD_HTTP_METHOD_POST) != 0)
        return refuse(MHD_HTTP_NOT_FOUND, "there is no such page");
    if (visit->site->origin && jss_header(visit->connection, MHD_HTTP_HEADER_ORIGIN) == NULL)
        return refuse(MHD_HTTP_FORBIDDEN, "the request does not say its Origin");
    if (length == NULL)
        return refuse(MHD_HTTP_LENGTH_REQUIRED, "the request does not say its length");
    request->room = strtoull(length, NULL, 10);
    if (request->room > (visit->route->pace == JSS_UPLOAD ? MOST_UPLOAD_BYTES : MOST_JSON_BYTES))
        return refuse(
            MHD_HTTP_CONTENT_TOO_LARGE,
            "the request is too large: files may have 100 MB in all, and anything else 64 kB");
    if (visit->route->pace == JSS_UPLOAD) {
        request->has_room_in_pool = jss_enter_pool(visit->route->pace);
        if (!request->has_room_in_pool)
            return jss_busy_reply();
        request->form =
            MHD_create_post_processor(visit->connection, FORM_BUFFER_BYTES, add_to_file, request);
        request->is_spoilt = request->form == NULL;
    }
    visit->body = request->bytes = jss_need(calloc(request->room + 1, 1));
    return (JssReply){0};
}

static JssReply finish(Request *request)
{
    if (request->form)
        request->is_spoilt |=
            MHD_destroy_post_processor(request->form) != MHD_YES || request->visit.file_count == 0;
    request->form = NULL;
    if (request->is_spoilt)
        return refuse(MHD_HTTP_BAD_REQUEST,
                      "the request is damaged, or does not have 1 to 100 files");
    return request->visit.route->answer(&request->visit);
}

enum MHD_Result jss_take_request(void *site, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *data,
                                 size_t *size, void **state)
{
    Request *request = *state;

    if (request == NULL) {
        request = *state = jss_need(calloc(1, sizeof *request));
        request->visit =
            (JssVisit){.site = site, .connection = connection, .files = request->files};

        JssReply reply = begin(request, path, method);

        return reply.body ? jss_send_reply(connection, reply) : MHD_YES;
    }
    if (request->bytes == NULL)
        return MHD_NO;
    if (*size == 0)
        return jss_send_reply(connection, finish(request));
    if (!request->is_spoilt)
        request->is_spoilt = request->form ? MHD_post_process(request->form, data, *size) != MHD_YES
                                           : !add_bytes(request, data, *size);
    *size = 0;
    return MHD_YES;
}

void jss_end_request(void *unused, struct MHD_Connection *connection, void **state,
                     enum MHD_RequestTerminationCode code)
{
    Request *request = *state;

    if (request == NULL)
        return;
    if (request->form)
        (void)MHD_destroy_post_processor(request->form);
    if (request->has_room_in_pool)
        jss_leave_pool(request->visit.route->pace);
    for (int i = 0; i < request->visit.file_count; i++)
        free((char *)request->files[i].name);
    if (request->bytes && request->visit.route->is_open)
        explicit_bzero(request->bytes, request->length);
    free(request->bytes);
    explicit_bzero(request, sizeof *request);
    free(request);
    *state = NULL;
}

#include "client/serve/replies.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_NOTICES 50

JssReply jss_page_reply(unsigned status, bool has_logins)
{
    JssReply reply = {.status = status};

    jss_make_secret(reply.nonce);
    if (asprintf(&reply.body,
                 "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"UTF-8\">"
                 "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
                 "<link rel=\"icon\" href=\"data:,\"><title>jss</title><style>%s</style></head>\n"
                 "<body data-entry=\"%s\" data-known=\"%s\">%s"
                 "<script type=\"module\" nonce=\"%s\">%s</script></body></html>\n",
                 jss_live_css, has_logins ? "login" : "token", status == MHD_HTTP_OK ? "yes" : "",
                 jss_live_html, reply.nonce, jss_live_js) < 0)
        jss_need(NULL);
    return reply;
}

JssReply jss_result_reply(const char *result, const json_t *notices)
{
    JssReply reply = {.status = MHD_HTTP_OK};
    char *told = notices ? jss_need(json_dumps(notices, 0)) : NULL;

    if (asprintf(&reply.body, "{\"notices\": %s, \"result\": %s}", told ? told : "[]", result) < 0)
        jss_need(NULL);
    free(told);
    return reply;
}

JssReply jss_error_reply(unsigned status, const char *message, const char *detail, const char *hint)
{
    json_t *error = json_pack("{s:o?, s:o?, s:o?}", "message", json_string(message), "detail",
                              json_string(detail), "hint", json_string(hint));
    JssReply reply = {.status = status, .body = jss_need(json_dumps(jss_need(error), 0))};

    json_decref(error);
    return reply;
}

JssReply jss_busy_reply(void)
{
    return jss_error_reply(MHD_HTTP_SERVICE_UNAVAILABLE, "too many calls are running", NULL,
                           "Try again in a moment.");
}

JssReply jss_failure_reply(const PGresult *result)
{
    static const struct {
        const char *state; /* or its class */
        unsigned status;
    } statuses[] = {{"42501", MHD_HTTP_FORBIDDEN},
                    {"42704", MHD_HTTP_NOT_FOUND},
                    {"40001", MHD_HTTP_CONFLICT},
                    {"57P", MHD_HTTP_SERVICE_UNAVAILABLE},
                    {"", MHD_HTTP_BAD_REQUEST}};
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    int at = 0;

    if (state == NULL)
        return jss_error_reply(MHD_HTTP_SERVICE_UNAVAILABLE, "the database cannot be reached", NULL,
                               "Try again in a moment.");
    while (strncmp(state, statuses[at].state, strlen(statuses[at].state)) != 0)
        at++;
    return jss_error_reply(statuses[at].status, PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY),
                           PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL),
                           PQresultErrorField(result, PG_DIAG_MESSAGE_HINT));
}

void jss_collect_notice(void *notices, const PGresult *notice)
{
    if (notices && json_array_size(notices) < MOST_NOTICES)
        json_array_append_new(notices,
                              json_string(PQresultErrorField(notice, PG_DIAG_MESSAGE_PRIMARY)));
}

enum MHD_Result jss_send_reply(struct MHD_Connection *connection, JssReply reply)
{
    struct MHD_Response *response = jss_need(
        MHD_create_response_from_buffer(strlen(reply.body), reply.body, MHD_RESPMEM_MUST_FREE));
    bool is_page = reply.nonce[0] != '\0';
    char policy[320] = "default-src 'none'; frame-ancestors 'none'";

    if (is_page)
        (void)snprintf(policy, sizeof policy,
                       "default-src 'none'; script-src 'nonce-%s'; style-src 'unsafe-inline'; "
                       "img-src data:; connect-src 'self'; form-action 'none'; base-uri 'none'; "
                       "frame-ancestors 'none'",
                       reply.nonce);

    const char *const headers[][2] = {
        {"Content-Type", is_page ? "text/html; charset=utf-8" : "application/json"},
        {"Content-Security-Policy", policy},
        {"Cache-Control", "no-store"},
        {"Referrer-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
        {"Set-Cookie", reply.cookie}};

    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++)
        if (headers[i][1][0] != '\0')
            MHD_add_response_header(response, headers[i][0], headers[i][1]);

    enum MHD_Result result = MHD_queue_response(connection, reply.status, response);

    MHD_destroy_response(response);
    return result;
}

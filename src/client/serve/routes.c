#include "client/serve/routes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/serve/news.h"

#define COOKIE_TERMS "; Path=/; Secure; HttpOnly; SameSite=Strict"

static PGresult *send_files(const JssVisit *visit, const JssSession *session)
{
    const char *options = jss_argument(visit->connection, "options");
    JssImportRequest request = {jss_argument(visit->connection, "problem"), "auto",
                                options ? options : "{}",
                                jss_argument(visit->connection, "replace") != NULL};

    return jss_send_files(session, request, visit->files, visit->file_count);
}

/* NULL if the database cannot be reached. The notices may be NULL. */
static PGresult *ask_database(const JssVisit *visit, json_t *notices)
{
    JssLease lease = jss_lease(visit->site, &visit->login);
    PGresult *result = NULL;

    PQsetNoticeReceiver(lease.session.connection, jss_collect_notice, notices);
    if (lease.session.schema)
        result = visit->route->pace == JSS_UPLOAD
                     ? send_files(visit, &lease.session)
                     : jss_send_texts(&lease.session, visit->route->sql, JSS_TEXTS(visit->body));
    PQsetNoticeReceiver(lease.session.connection, jss_collect_notice, NULL);
    jss_end_lease(lease);
    return result;
}

/* An upload has had its room in the pool since it began, as it takes memory. */
static JssReply call(const JssVisit *visit)
{
    bool is_upload = visit->route->pace == JSS_UPLOAD;

    if (!is_upload && !jss_enter_pool(visit->route->pace))
        return jss_busy_reply();

    json_t *notices = jss_need(json_array());
    PGresult *result = ask_database(visit, notices);
    bool has_value = !is_upload && PQntuples(result) == 1 && !PQgetisnull(result, 0, 0);

    if (!is_upload)
        jss_leave_pool(visit->route->pace);

    JssReply reply = jss_has_succeeded(result)
                         ? jss_result_reply(has_value ? PQgetvalue(result, 0, 0) : "null", notices)
                         : jss_failure_reply(result);

    json_decref(notices);
    PQclear(result);
    return reply;
}

static JssReply await_news(const JssVisit *visit)
{
    if (!jss_enter_pool(visit->route->pace))
        return jss_busy_reply();

    PGresult *topics = ask_database(visit, NULL);

    jss_leave_pool(visit->route->pace);

    char *counts = jss_has_succeeded(topics)
                       ? jss_await_news(topics, jss_argument(visit->connection, "seen"))
                       : NULL;
    JssReply reply = counts ? jss_result_reply(counts, NULL) : jss_failure_reply(topics);

    free(counts);
    PQclear(topics);
    return reply;
}

/* With an empty password, libpq would look for this account's own. */
static bool read_login(const char *body, JssVisitor *login)
{
    json_t *given = json_loads(body, 0, NULL);
    const char *role = json_string_value(json_object_get(given, "role"));
    const char *password = json_string_value(json_object_get(given, "password"));
    bool is_whole =
        role && password && *role && *password &&
        snprintf(login->role, sizeof login->role, "%s", role) < (int)sizeof login->role &&
        snprintf(login->password, sizeof login->password, "%s", password) <
            (int)sizeof login->password;

    json_decref(given);
    return is_whole;
}

static JssReply try_login(const JssVisit *visit, JssVisitor *login)
{
    char sender[NI_MAXHOST];

    jss_name_sender(visit->site, visit->connection, sender);
    if (visit->site->origin == NULL || !read_login(visit->body, login))
        return jss_error_reply(MHD_HTTP_UNAUTHORIZED, "give a role and its password", NULL, NULL);
    if (!jss_may_try_login(login->role, sender))
        return jss_error_reply(MHD_HTTP_TOO_MANY_REQUESTS, "too many logins have failed", NULL,
                               "Try again in a minute.");
    if (!jss_enter_pool(visit->route->pace))
        return jss_busy_reply();

    JssLease lease = jss_lease(visit->site, login);
    bool is_accepted = lease.session.schema != NULL;

    if (!is_accepted && PQstatus(lease.session.connection) == CONNECTION_OK)
        (void)fputs("jss: a login was refused, as the database did not ask for its password or "
                    "lacks jss; see pg_hba.conf\n",
                    stderr);
    jss_close_session(&lease.session);
    jss_leave_pool(visit->route->pace);
    if (!is_accepted)
        return jss_error_reply(MHD_HTTP_UNAUTHORIZED,
                               "the database has not accepted this role and password", NULL, NULL);

    JssReply reply = jss_result_reply("null", NULL);

    jss_accept_login(login, sender);
    (void)snprintf(reply.cookie, sizeof reply.cookie, JSS_COOKIE "=%s" COOKIE_TERMS, login->key);
    return reply;
}

static JssReply log_in(const JssVisit *visit)
{
    JssVisitor login = {0};
    JssReply reply = try_login(visit, &login);

    explicit_bzero(&login, sizeof login);
    return reply;
}

static JssReply log_out(const JssVisit *visit)
{
    JssReply reply = jss_result_reply("null", NULL);

    jss_end_login(visit->login.key);
    (void)snprintf(reply.cookie, sizeof reply.cookie, JSS_COOKIE "=; Max-Age=0" COOKIE_TERMS);
    return reply;
}

#define CALL(name, its_pace)                                                                       \
    {                                                                                              \
        .path = "/" name, .answer = call, .sql = "SELECT @jss_board_" name "($1)",                 \
        .pace = (its_pace)                                                                         \
    }

static const JssRoute routes[] = {
    {.path = "/login", .answer = log_in, .pace = JSS_FLOOR_CALL, .is_open = true},
    {.path = "/logout", .answer = log_out},
    {.path = "/import", .answer = call, .pace = JSS_UPLOAD},
    {.path = "/news",
     .answer = await_news,
     .sql = "SELECT @jss_board_topics($1)",
     .pace = JSS_FLOOR_CALL},
    CALL("floor", JSS_FLOOR_CALL),
    CALL("book", JSS_QUICK_CALL),
    CALL("problems", JSS_QUICK_CALL),
    CALL("names", JSS_QUICK_CALL),
    CALL("state", JSS_QUICK_CALL),
    CALL("plan", JSS_QUICK_CALL),
    CALL("check", JSS_QUICK_CALL),
    CALL("move", JSS_QUICK_CALL),
    CALL("discard", JSS_QUICK_CALL),
    CALL("publish", JSS_QUICK_CALL),
    CALL("enter", JSS_QUICK_CALL),
    CALL("replan", JSS_QUICK_CALL),
    CALL("progress", JSS_QUICK_CALL),
    CALL("tidy", JSS_LONG_CALL),
    CALL("quote", JSS_LONG_CALL),
    CALL("levers", JSS_LONG_CALL)};

const JssRoute *jss_find_route(const char *path)
{
    for (const JssRoute *route = routes; route < routes + sizeof routes / sizeof *routes; route++)
        if (strcmp(route->path, path) == 0)
            return route;
    return NULL;
}

#include "postgres/remote/servers.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "base/speed.h"
#include "postgres/backend_host.h"
#include "postgres/io/document_json.h"
#include "postgres/io/encodings.h"
#include "postgres/io/query.h"
#include "postgres/remote/answer.h"
#include "postgres/remote/connection.h"
#include "search/construct/dispatch.h"

/* For writing, sending, parsing and checking a row, both ways. */
#define CYCLES_PER_ROW 37500

/* In seconds. */
#define SHORTEST_ROUND 0.15
#define LEAST_MARGIN 0.05
#define LONGEST_MARGIN 0.5
#define LEAST_PATIENCE 1.0
#define LONGEST_LOGIN 5.0
#define LONGEST_HEAD_START 1.0

#define ROUND_GROWTH 4
#define MILLISECONDS_BETWEEN_LOOKS 10

/* A server goes back only from ASKED to IDLE. */
typedef enum Phase {
    CONNECTING,
    IDLE,
    ASKED,
    FINISHED,
    LEFT_OUT
} Phase;

typedef struct Server {
    JssServers *all;
    JssConnection *connection;
    const char *source;
    Phase phase;
    int rounds_left;
    double overdue_at;
    bool has_answered;
    JssValue bound; /* the highest that it has claimed */
} Server;

struct JssServers {
    JssRequest request;
    StringInfoData message;
    int count;
    Server *members;

    /* While they search. */
    const JssDocument *document;
    JssSearch *search;
    const JssOverseer *overseer;
    MemoryContext scratch;
    const char *json;
    double transfer; /* the seconds that a call loses to the problem's size */
    double begin;
    double end; /* of the last round */
    int64 iterations;
};

JssServers *jss_servers_find(const JssRequest *request)
{
    const List *names = jss_request_servers(request);

    if (names == NIL)
        return NULL;

    JssServers *servers = palloc(sizeof *servers);

    *servers = (JssServers){.request = *request,
                            .count = list_length(names),
                            .members = palloc(sizeof(Server) * list_length(names))};
    initStringInfo(&servers->message);
    for (int i = 0; i < servers->count; i++) {
        JssConnection *connection = jss_connection_create(list_nth(names, i));

        servers->members[i] =
            (Server){servers, connection, psprintf("server %s", connection->login.server)};
    }
    return servers;
}

const char *jss_servers_message(const JssServers *servers)
{
    return servers->message.len > 0 ? servers->message.data : NULL;
}

static void leave_out(Server *server, const char *reason, const char *detail)
{
    StringInfo message = &server->all->message;
    const char *text = psprintf("server \"%s\" is left out: %s", server->connection->login.server,
                                jss_valid_text(reason));

    detail = detail ? jss_valid_text(detail) : NULL;
    jss_connection_close(server->connection);
    server->phase = LEFT_OUT;
    appendStringInfo(message, "%s%s%s%s", message->len > 0 ? "\n" : "", text,
                     detail ? "\nDETAIL: " : "", detail ? detail : "");
    ereport(WARNING, errmsg("%s", text), detail ? errdetail("%s", detail) : 0);
}

/* Whatever goes wrong in the action is the server's loss, unless it is an interrupt here. */
static void attempt(Server *server, void (*action)(void *server))
{
    const JssServers *all = server->all;
    const JssOverseer *overseer = all->overseer;
    MemoryContext outer = CurrentMemoryContext;
    JssMark mark = jss_mark(all->search->host);

    if (overseer)
        overseer->enter(overseer->state);
    MemoryContextSwitchTo(all->scratch);

    ErrorData *error = jss_try(action, server);

    if (error && error->sqlerrcode == ERRCODE_QUERY_CANCELED)
        ReThrowError(error);
    CHECK_FOR_INTERRUPTS();
    if (error)
        leave_out(server, error->message, error->detail);
    if (overseer)
        overseer->leave(overseer->state);
    MemoryContextSwitchTo(outer);
    MemoryContextReset(all->scratch);
    jss_free_since(all->search->host, mark);
}

/* A server that hangs may take only its share of the time from a search that is made here. */
static void open_connection(Server *server)
{
    const JssServers *all = server->all;
    double deadline = all->search->settings->deadline;
    double share = (deadline - all->begin) / (all->count + 1);

    if (all->end <= all->begin) {
        leave_out(server, "the time limit is too short to send it the problem", NULL);
        return;
    }
    jss_connection_open(server->connection);
    server->overdue_at = fmin(deadline, jss_now() + fmin(share, LONGEST_LOGIN) + all->transfer);
}

static bool has_one_before(const Server *server, Phase first, Phase last)
{
    for (const Server *other = server->all->members; other < server; other++)
        if (other->phase >= first && other->phase <= last)
            return true;
    return false;
}

static bool has_any_answered(const JssServers *all)
{
    for (int i = 0; i < all->count; i++)
        if (all->members[i].has_answered)
            return true;
    return false;
}

static double end_of_round(const JssServers *all, int rounds_after)
{
    return all->begin + (all->end - all->begin) / pow(ROUND_GROWTH, rounds_after);
}

static void ask(void *state)
{
    Server *server = state;
    const JssServers *all = server->all;
    JssSearch *search = all->search;
    double now = jss_now();

    do
        server->rounds_left--;
    while (server->rounds_left > 0 &&
           end_of_round(all, server->rounds_left) < now + SHORTEST_ROUND / 2);

    double end = end_of_round(all, server->rounds_left);
    uint64 call = (uint64)(server - all->members) << 8 | (uint64)server->rounds_left;
    JssQuestion question = {
        .schema = server->connection->schema,
        .document = all->json,
        .request = &all->request,
        .seconds = end - now,
        .seed = (int)(jss_mix((uint64)(uint32)all->request.seed << 32 | call) >> 33),
        .is_warm = search->is_warm || (has_any_answered(all) && jss_search_has_schedule(search)),
        .wants_bounds = !has_one_before(server, IDLE, FINISHED)};

    JssRemoteQuery query = jss_question_query(&question, all->document, search);

    jss_connection_send(server->connection, &query);
    server->phase = ASKED;
    server->overdue_at =
        fmin(search->settings->deadline, end + fmax(LEAST_PATIENCE, end - now) + all->transfer);
}

static void receive(void *state)
{
    Server *server = state;
    JssServers *all = server->all;

    all->search->source = server->source;

    JssServerAnswer answer = jss_take_answer(server->connection, all->document, all->search);

    server->phase = server->rounds_left > 0 && jss_now() < all->end ? IDLE : FINISHED;
    server->has_answered = true;
    server->bound = jss_max(server->bound, answer.bound);
    all->iterations += answer.iterations;
}

static bool has_one(const JssServers *all, Phase phase)
{
    for (int i = 0; i < all->count; i++)
        if (all->members[i].phase == phase)
            return true;
    return false;
}

static void hear(Server *server, short events)
{
    JssConnection *connection = server->connection;

    jss_connection_advance(connection, events);
    if (connection->state == JSS_BROKEN)
        leave_out(server, connection->failure, connection->detail);
    else if (connection->state == JSS_READY && server->phase == CONNECTING)
        server->phase = IDLE;
    else if (connection->state == JSS_READY)
        attempt(server, receive);
    else if (jss_now() >= server->overdue_at)
        leave_out(server,
                  server->phase == CONNECTING ? "it did not respond in time"
                                              : "it did not answer in time",
                  NULL);
}

/* Waits a moment for the servers that are being connected to or have been asked. */
static void listen_to(JssServers *all, struct pollfd *sockets)
{
    for (int i = 0; i < all->count; i++)
        sockets[i] = jss_connection_awaits(all->members[i].connection);
    pgstat_report_wait_start(PG_WAIT_EXTENSION);
    (void)poll(sockets, all->count, MILLISECONDS_BETWEEN_LOOKS);
    pgstat_report_wait_end();
    jss_check_for_interrupts();
    for (int i = 0; i < all->count; i++) {
        if (all->members[i].phase == CONNECTING || all->members[i].phase == ASKED)
            hear(&all->members[i], sockets[i].revents);
        jss_search_look(all->search);
    }
}

static void drop_refuted_bounds(JssServers *all)
{
    for (Server *server = all->members; server < all->members + all->count; server++)
        if (server->bound > all->search->best.value) {
            server->bound = 0;
            leave_out(server, "a checked schedule refutes its lower bound", NULL);
        }
}

static const Server *highest_claim(const JssServers *all)
{
    const Server *highest = all->members;

    for (const Server *server = all->members; server < all->members + all->count; server++)
        highest = server->bound > highest->bound ? server : highest;
    return highest;
}

/* A claim ends the run only after each other server has had a round in which to refute it. */
static bool is_settled(const JssServers *all)
{
    for (const Server *server = all->members; server < all->members + all->count; server++)
        if (server->phase != LEFT_OUT && !server->has_answered)
            return false;
    return jss_search_would_close(all->search, highest_claim(all)->bound);
}

static void plan_rounds(JssServers *all)
{
    StringInfoData json;
    double rows = 0;

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        rows += all->document->tables[table].count;
    initStringInfo(&json);
    jss_write_json(all->document, &json, NULL, NULL);
    all->json = json.data;
    all->transfer = jss_seconds_for(all->search->host, CYCLES_PER_ROW * rows);
    all->begin = jss_now();

    double span = all->search->settings->deadline - all->begin;
    double shortest = SHORTEST_ROUND + 8 * all->transfer;
    bool counts_iterations = !isnan(jss_option(all->search->settings, &jss_max_iterations_option));

    all->end = all->begin + span - fmin(LONGEST_MARGIN, LEAST_MARGIN + span / 20) - all->transfer;
    for (int i = 0; i < all->count; i++)
        all->members[i].rounds_left = counts_iterations || span < shortest
                                          ? 1
                                          : 1 + (int)(log(span / shortest) / log(ROUND_GROWTH));
}

/* The first that is in use looks for bounds, so each waits a little for those named before it. */
static void ask_the_idle(JssServers *all)
{
    for (Server *server = all->members; server < all->members + all->count; server++)
        if (server->phase == IDLE && (!has_one_before(server, CONNECTING, CONNECTING) ||
                                      jss_now() >= all->begin + LONGEST_HEAD_START))
            attempt(server, ask);
}

static bool is_stopped(const JssSearch *search)
{
    return search->host->news(search->host, search->iterations).stop;
}

static void hold_rounds(JssServers *all)
{
    struct pollfd *sockets = palloc(sizeof *sockets * all->count);

    for (int i = 0; i < all->count; i++)
        open_connection(&all->members[i]);

    /* Even a run that is solved at once tries them all, so that a broken one never goes unseen. */
    for (bool has_work = has_one(all, CONNECTING); has_work && !is_stopped(all->search);) {
        listen_to(all, sockets);
        drop_refuted_bounds(all);

        bool is_over = is_settled(all) || jss_search_is_over(all->search);

        if (!is_over)
            ask_the_idle(all);
        has_work = has_one(all, CONNECTING) || (!is_over && has_one(all, ASKED));
    }
    jss_search_look(all->search);
}

/* Claims reach the search only now, when no schedule can refute them any more. */
static bool conclude(const JssServers *all)
{
    const Server *highest = highest_claim(all);
    bool is_done = jss_search_is_over(all->search);

    for (const Server *server = all->members; server < all->members + all->count; server++)
        is_done |= server->phase != LEFT_OUT;
    if (is_done) {
        jss_search_prove(all->search, highest->bound, highest->source);
        all->search->iterations += all->iterations;
    }
    return is_done;
}

bool jss_servers_search(JssServers *servers, const JssDocument *document, JssSearch *search,
                        const JssOverseer *overseer)
{
    servers->document = document;
    servers->search = search;
    servers->overseer = overseer;
    servers->scratch =
        AllocSetContextCreate(CurrentMemoryContext, "jss servers", ALLOCSET_DEFAULT_SIZES);
    jss_dispatch_start(search, 0);
    plan_rounds(servers);
    PG_TRY();
    {
        hold_rounds(servers);
    }
    PG_FINALLY();
    {
        for (int i = 0; i < servers->count; i++)
            jss_connection_close(servers->members[i].connection);
    }
    PG_END_TRY();
    MemoryContextDelete(servers->scratch);
    return conclude(servers);
}

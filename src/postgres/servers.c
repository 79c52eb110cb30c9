#include "postgres/servers.h"

#include <poll.h>

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "postgres/answer.h"
#include "postgres/backend_host.h"
#include "postgres/connection.h"
#include "postgres/document_json.h"
#include "search/dispatch.h"

/* In seconds. The figure for a row covers writing, sending, parsing and checking it both ways. */
#define SECONDS_PER_ROW 15e-6
#define SHORTEST_ROUND 0.15
#define LEAST_MARGIN 0.05
#define LONGEST_MARGIN 0.5
#define LEAST_PATIENCE 1.0
#define LONGEST_STALL 5.0

#define ROUND_GROWTH 4
#define MILLISECONDS_BETWEEN_LOOKS 10

/* TLS may hold back the end of what it has read from the socket. */
#define LOOKS_AFTER_DATA 3

typedef enum Phase {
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
    int looks_left; /* at its connection, though its socket is silent */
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
    const char *literal;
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
            (Server){servers, connection, psprintf("server %s", connection->server)};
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
    const char *text =
        psprintf("server \"%s\" is left out: %s", server->connection->server, reason);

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

    if (error && error->filename && strcmp(error->filename, "postgres.c") == 0)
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

/* One server that blocks this process holds up the rest, so it may do so only for its share. */
static double stall_deadline(const JssServers *all)
{
    double deadline = all->search->settings->deadline;
    double share = (deadline - all->begin) / (all->count + 1);

    return fmin(deadline, jss_now() + fmin(share, LONGEST_STALL) + all->transfer);
}

static void open_connection(void *state)
{
    const Server *server = state;

    if (server->all->end <= server->all->begin)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the time limit is too short to send it the problem"));
    jss_connection_open(server->connection, stall_deadline(server->all));
}

static bool is_first_in_use(const Server *server)
{
    for (const Server *other = server->all->members; other < server; other++)
        if (other->phase != LEFT_OUT)
            return false;
    return true;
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
        .document = all->literal,
        .request = &all->request,
        .seconds = end - now,
        .seed = (int)(jss_mix((uint64)(uint32)all->request.seed << 32 | call) >> 33),
        .is_warm = search->is_warm || (has_any_answered(all) && jss_search_has_schedule(search)),
        .wants_bounds = is_first_in_use(server)};

    jss_connection_send(server->connection, jss_question_sql(&question, all->document, search),
                        stall_deadline(all));
    server->phase = ASKED;
    server->overdue_at =
        fmin(search->settings->deadline, end + fmax(LEAST_PATIENCE, end - now) + all->transfer);
}

static void receive(void *state)
{
    Server *server = state;
    JssServers *all = server->all;
    const TupleTableSlot *row = jss_connection_receive(server->connection, JSS_ANSWER_COLUMNS,
                                                       stall_deadline(all) + LEAST_MARGIN);

    if (row == NULL)
        return;
    all->search->source = server->source;

    JssAnswer answer = jss_take_answer(row, all->document, all->search);

    server->phase = server->rounds_left > 0 && jss_now() < all->end ? IDLE : FINISHED;
    server->has_answered = true;
    server->bound = jss_max(server->bound, answer.bound);
    all->iterations += answer.iterations;
}

/* Waits a moment for the servers that have been asked. Returns false if there are none. */
static bool listen_to(JssServers *all, struct pollfd *sockets)
{
    bool has_asked = false;

    for (int i = 0; i < all->count; i++) {
        const Server *server = &all->members[i];

        sockets[i] =
            (struct pollfd){server->phase == ASKED ? server->connection->socket : -1, POLLIN, 0};
        has_asked |= server->phase == ASKED;
    }
    pgstat_report_wait_start(PG_WAIT_EXTENSION);
    (void)poll(sockets, all->count, has_asked ? MILLISECONDS_BETWEEN_LOOKS : 0);
    pgstat_report_wait_end();
    jss_check_for_interrupts();
    for (int i = 0; i < all->count; i++) {
        Server *server = &all->members[i];

        server->looks_left = sockets[i].revents ? LOOKS_AFTER_DATA : Max(0, server->looks_left - 1);
        if (server->phase == ASKED && server->looks_left > 0)
            attempt(server, receive);
        jss_search_look(all->search);
        if (server->phase == ASKED && jss_now() >= server->overdue_at)
            leave_out(server, "it did not answer in time", NULL);
    }
    return has_asked;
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
    all->literal = quote_literal_cstr(json.data);
    pfree(json.data);
    all->transfer = SECONDS_PER_ROW * rows;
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

static void hold_rounds(JssServers *all)
{
    struct pollfd *sockets = palloc(sizeof *sockets * all->count);

    /* Each begins as soon as it is reached. All are tried, so that a broken one never goes unseen.
     */
    for (Server *server = all->members; server < all->members + all->count; server++) {
        attempt(server, open_connection);
        jss_search_look(all->search);
        if (server->phase == IDLE && !jss_search_is_over(all->search))
            attempt(server, ask);
    }
    while (listen_to(all, sockets)) {
        drop_refuted_bounds(all);
        if (is_settled(all) || jss_search_is_over(all->search))
            break;
        for (Server *server = all->members; server < all->members + all->count; server++)
            if (server->phase == IDLE)
                attempt(server, ask);
    }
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

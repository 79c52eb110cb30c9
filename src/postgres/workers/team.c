#include "postgres/workers/team.h"

#include "miscadmin.h"
#include "storage/dsm.h"

#include "postgres/io/values.h"
#include "postgres/workers/worker.h"
#include "solve/methods.h"

/* Seconds. A problem that is solved sooner than a helper could start gets none. */
#define HELPER_DELAY 0.002
#define LONGEST_SOLO 0.05 /* for a leader that finds no schedule within the limits */
#define WATCH_INTERVAL 0.005
#define NOTICE_INTERVAL 0.25
#define LONGEST_FAREWELL 0.1

typedef struct Team {
    JssSeat seat; /* first, so that the host's seat leads here */
    JssSearchTask task;
    dsm_segment *segment;
    BackgroundWorkerHandle **helpers;
    int helper_count;
    bool has_recruited;
    bool was_stopped;
    double recruit_at;
    double watch_at;
    double notice_at; /* never, unless verbose */
    JssNews noticed;
} Team;

/* Also runs if the leader fails or exits, when the board is all that is sure to exist. */
static void close_board(dsm_segment *segment, Datum argument)
{
    (void)segment;
    pg_atomic_write_u32(&((JssBoard *)DatumGetPointer(argument))->is_closed, true);
}

static void recruit(Team *team)
{
    int wanted = team->seat.board->settings.worker_count;

    team->has_recruited = true;
    while (team->segment && 1 + team->helper_count < wanted) {
        BackgroundWorker worker = jss_worker("jss helper", "jss_helper_main",
                                             UInt32GetDatum(dsm_segment_handle(team->segment)));
        JssSummons summons = {1 + team->helper_count, JSS_VERSION};

        snprintf(worker.bgw_name, sizeof worker.bgw_name, "jss helper for PID %d", MyProcPid);
        memcpy(worker.bgw_extra, &summons, sizeof summons);
        worker.bgw_notify_pid = MyProcPid;
        if (!jss_start_worker(&worker, &team->helpers[team->helper_count]))
            break;
        team->helper_count++;
    }
    if (1 + team->helper_count < wanted)
        ereport(NOTICE,
                errmsg("solving with %d of %d workers, as no more worker slots are free",
                       1 + team->helper_count, wanted),
                errhint("Raise max_worker_processes."));
}

static int count_live_helpers(const Team *team)
{
    int count = 0;

    for (int i = 0; i < team->helper_count; i++) {
        pid_t pid = 0;

        count += GetBackgroundWorkerPid(team->helpers[i], &pid) != BGWH_STOPPED;
    }
    return count;
}

static JssNews as_shown(const Team *team, JssNews news)
{
    if (team->task.known_bound != JSS_NULL)
        news.bound = team->task.known_bound;
    return news;
}

static void send_notice(Team *team, JssNews news, double now)
{
    news = as_shown(team, news);
    if (news.value == JSS_NO_VALUE ||
        (news.value == team->noticed.value && news.bound == team->noticed.bound))
        return;

    char *value = jss_amount_text(jss_reported_value(team->task.problem, news.value));
    char *bound = jss_amount_text(jss_reported_value(team->task.problem, news.bound));

    ereport(NOTICE,
            errmsg("%.2f s: value %s, bound %s, gap %.1f%%", now - team->seat.board->started, value,
                   bound, 100 * jss_gap(team->task.problem, news.value, news.bound)));
    pfree(value);
    pfree(bound);
    team->noticed = news;
    team->notice_at = now + NOTICE_INTERVAL;
}

static JssNews watch(Team *team, JssNews news, double now)
{
    const JssOverseer *overseer = team->task.overseer;

    if (overseer && now >= team->watch_at) {
        team->watch_at = now + WATCH_INTERVAL;
        team->was_stopped |= overseer->watch(overseer->state, team->task.problem,
                                             as_shown(team, news), 1 + count_live_helpers(team));
    }
    news.stop = team->was_stopped;
    return news;
}

static JssNews leader_news(JssHost *host, int64_t own_iterations)
{
    Team *team = (Team *)jss_seat_of(host);
    JssNews news = jss_board_news(host, own_iterations);
    double now = jss_now();

    /* Helpers begin with the leader's first schedule, which is the warm start if there is one. */
    bool has_start =
        news.value != JSS_NO_VALUE || (jss_has(team->task.problem, JSS_HAS_HARD_LIMITS) &&
                                       now >= team->recruit_at + LONGEST_SOLO);

    if (!team->has_recruited && now >= team->recruit_at && has_start && news.value > news.bound &&
        now < team->seat.board->settings.deadline)
        recruit(team);
    if (now >= team->notice_at)
        send_notice(team, news, now);
    return watch(team, news, now);
}

static JssNews lone_news(JssHost *host, int64_t own_iterations)
{
    return watch((Team *)jss_seat_of(host), (JssNews){JSS_NO_VALUE, 0, false}, jss_now());
}

void jss_heed_overseer(JssHost *host, JssSearchTask task)
{
    Team *team = JSS_NEW(host, Team, 1);

    team->task = task;
    ((JssBackendHost *)host)->seat = &team->seat;
    host->news = lone_news;
}

/* Helpers may search on after the leader's method has ended, while that can still be of use. */
static int64_t gather(JssHost *host)
{
    Team *team = (Team *)jss_seat_of(host);
    JssBoard *board = team->seat.board;
    int64 own_iterations = (int64)pg_atomic_read_u64(&board->iterations[0]);
    int64 iterations = 0;

    team->has_recruited = true;
    while (count_live_helpers(team) > 0 && jss_now() < board->settings.deadline) {
        JssNews news = leader_news(host, own_iterations);

        if (news.stop || news.value <= news.bound)
            break;
        jss_nap(2);
    }
    close_board(NULL, PointerGetDatum(board));

    /* Waiting frees their slots for the caller's next run. */
    for (double end = jss_now() + LONGEST_FAREWELL;
         count_live_helpers(team) > 0 && jss_now() < end;)
        jss_nap(10);
    if (team->notice_at < INFINITY)
        send_notice(team, jss_board_news(host, own_iterations), jss_now());
    for (int worker = 1; worker <= team->helper_count; worker++)
        iterations += (int64)pg_atomic_read_u64(&board->iterations[worker]);
    return iterations;
}

/* No helper starts unless all the servers fail. */
static bool delegate(JssHost *host, JssSearch *search)
{
    Team *team = (Team *)jss_seat_of(host);

    if (jss_servers_search(team->task.servers, team->task.document, search, team->task.overseer))
        return true;
    team->recruit_at = 0;
    return false;
}

static JssBoard *create_board(Team *team, JssHost *host)
{
    const JssSettings *settings = team->task.settings;
    const JssMethod *method = jss_methods[settings->method];
    size_t size = jss_board_size(team->task.problem);
    size_t workshop_offset = size + TYPEALIGN(64, jss_problem_packed_size(team->task.problem));
    size_t workshop_size = method->workshop_size
                               ? method->workshop_size(team->task.problem, settings->worker_count)
                               : 0;

    if (settings->worker_count > 1)
        team->segment = dsm_create(workshop_offset + workshop_size, DSM_CREATE_NULL_IF_MAXSEGMENTS);

    JssBoard *board = team->segment ? dsm_segment_address(team->segment) : jss_alloc(host, 1, size);

    jss_board_init(board, host, team->task.problem, settings, team->task.started);
    if (team->segment) {
        on_dsm_detach(team->segment, close_board, PointerGetDatum(board));
        jss_problem_pack(host, team->task.problem, (char *)board + board->problem_offset);
        board->workshop_offset = workshop_offset;
        board->workshop_size = workshop_size;
        memset((char *)board + workshop_offset, 0, workshop_size);
    }
    return board;
}

JssOutcome jss_team_solve(JssSearchTask task)
{
    const JssSettings *settings = task.settings;
    JssHost *host = task.document->host;
    Team *team = JSS_NEW(host, Team, 1);
    JssOutcome outcome = {.trace = JSS_NEW(host, JssTrace, 1)};

    *team = (Team){.task = task,
                   .helpers = JSS_NEW(host, BackgroundWorkerHandle *, settings->worker_count),
                   .recruit_at = task.servers ? INFINITY : jss_now() + HELPER_DELAY,
                   .notice_at = jss_option(settings, &jss_verbose_option) != 0 ? 0 : INFINITY,
                   .noticed = {.value = JSS_NO_VALUE}};

    /* Outside a transaction there is no resource owner to detach the segment. */
    PG_TRY();
    {
        JssBoard *board = create_board(team, host);

        board->is_warm = task.document->tables[JSS_SCHEDULE].count > 0;
        team->seat.board = board;
        jss_board_join(host, &team->seat);
        host->news = leader_news;
        host->gather = gather;
        host->delegate = task.servers ? delegate : NULL;
        outcome.result = jss_solve(task.document, task.problem, settings);

        LWLockAcquire(&board->lock, LW_SHARED);
        *outcome.trace = board->trace;
        LWLockRelease(&board->lock);
    }
    PG_FINALLY();
    {
        if (team->segment)
            dsm_detach(team->segment);
    }
    PG_END_TRY();
    outcome.was_stopped = team->was_stopped;
    outcome.workers = 1 + team->helper_count;
    return outcome;
}

#include "postgres/workers/board.h"

#include "mb/pg_wchar.h"

size_t jss_board_size(const JssProblem *problem)
{
    return TYPEALIGN(64, offsetof(JssBoard, timetable) + jss_timetable_packed_size(problem));
}

void jss_board_init(JssBoard *board, JssHost *host, const JssProblem *problem,
                    const JssSettings *settings, double started)
{
    memset(board, 0, offsetof(JssBoard, timetable));
    board->settings = *settings;
    memcpy(board->problem_name, host->subject,
           pg_mbcliplen(host->subject, (int)strlen(host->subject), sizeof board->problem_name - 1));
    board->memory_limit = host->memory_limit;
    board->problem_offset = jss_board_size(problem);
    board->started = started;
    board->op_count = problem->op_count;
    pg_atomic_init_u32(&board->is_closed, false);
    for (int worker = 0; worker < JSS_MAX_WORKERS; worker++)
        pg_atomic_init_u64(&board->iterations[worker], 0);

    /* A tranche of its own would use up one number for each process that ever solves. */
    LWLockInitialize(&board->lock, LWTRANCHE_PARALLEL_QUERY_DSA);
    pg_atomic_init_u64(&board->value, JSS_NO_VALUE);
    pg_atomic_init_u64(&board->bound, 0);
}

static JssNews read_news(JssBoard *board)
{
    return (JssNews){(JssValue)pg_atomic_read_u64(&board->value),
                     (JssValue)pg_atomic_read_u64(&board->bound),
                     pg_atomic_read_u32(&board->is_closed) != 0};
}

JssNews jss_board_news(JssHost *host, int64_t own_iterations)
{
    const JssSeat *seat = jss_seat_of(host);

    pg_atomic_write_u64(&seat->board->iterations[seat->worker], own_iterations);
    return read_news(seat->board);
}

static void share_schedule(JssHost *host, const JssTimetable *timetable, const char *source)
{
    JssBoard *board = jss_seat_of(host)->board;

    LWLockAcquire(&board->lock, LW_EXCLUSIVE);

    JssNews news = read_news(board);

    if (timetable->value < news.value) {
        jss_timetable_pack(board->op_count, timetable, board->timetable);
        pg_atomic_write_u64(&board->value, timetable->value);
        jss_trace_add(&board->trace, jss_now() - board->started, timetable->value, news.bound,
                      source);
    }
    LWLockRelease(&board->lock);
}

static void share_bound(JssHost *host, JssValue bound, const char *source, bool is_news)
{
    JssBoard *board = jss_seat_of(host)->board;

    LWLockAcquire(&board->lock, LW_EXCLUSIVE);

    JssNews news = read_news(board);

    if (bound > news.bound || is_news) {
        pg_atomic_write_u64(&board->bound, jss_max(bound, news.bound));
        jss_trace_add(&board->trace, jss_now() - board->started, news.value, bound, source);
    }
    LWLockRelease(&board->lock);
}

static void fetch_schedule(JssHost *host, JssTimetable *timetable)
{
    JssBoard *board = jss_seat_of(host)->board;

    LWLockAcquire(&board->lock, LW_SHARED);
    jss_timetable_unpack(board->op_count, board->timetable, timetable);
    timetable->value = read_news(board).value;
    LWLockRelease(&board->lock);
}

void jss_board_join(JssHost *host, JssSeat *seat)
{
    ((JssBackendHost *)host)->seat = seat;
    host->workshop_size = seat->board->workshop_size;
    host->workshop =
        host->workshop_size > 0 ? (char *)seat->board + seat->board->workshop_offset : NULL;
    host->news = jss_board_news;
    host->share_schedule = share_schedule;
    host->share_bound = share_bound;
    host->fetch_schedule = fetch_schedule;
}

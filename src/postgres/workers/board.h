/*
 * The board: what the processes of one run share. It holds no pointers.
 *
 * Nothing that is done under its lock can fail or be interrupted, so a process that dies leaves
 * the board whole.
 */
#ifndef JSS_POSTGRES_WORKERS_BOARD_H
#define JSS_POSTGRES_WORKERS_BOARD_H

#include "postgres/backend_host.h"

#include "port/atomics.h"
#include "storage/lwlock.h"

#include "schedule/timetable.h"
#include "search/run/options.h"
#include "solve/trace.h"

typedef struct JssBoard {
    /* Set before any helper starts. */
    JssSettings settings;
    char problem_name[NAMEDATALEN * 2];
    size_t memory_limit;
    size_t workshop_offset;
    size_t workshop_size;
    size_t problem_offset; /* of the packed problem, if the board is in shared memory */
    double started;
    int op_count;
    bool is_warm;

    pg_atomic_uint32 is_closed; /* the leader has finished or failed */
    pg_atomic_uint64 iterations[JSS_MAX_WORKERS];

    /* Written under the lock. The first two may be read without it. */
    LWLock lock;
    pg_atomic_uint64 value;
    pg_atomic_uint64 bound;
    JssTrace trace;
    char timetable[FLEXIBLE_ARRAY_MEMBER]; /* the best, packed */
} JssBoard;

/*
 * What a helper is started with. It loads the library anew, and so may get a later one than its
 * leader has, whose board it could not read. Every release keeps this layout.
 */
typedef struct JssSummons {
    int worker;
    char version[16]; /* the leader's JSS_VERSION; empty from 1.0 */
} JssSummons;

/* A process's place at the board. */
typedef struct JssSeat {
    JssBoard *board;
    int worker;
} JssSeat;

size_t jss_board_size(const JssProblem *problem);
void jss_board_init(JssBoard *board, JssHost *host, const JssProblem *problem,
                    const JssSettings *settings, double started);

/* Makes the host exchange schedules and bounds through the board. */
void jss_board_join(JssHost *host, JssSeat *seat);

static inline JssSeat *jss_seat_of(JssHost *host)
{
    return ((JssBackendHost *)host)->seat;
}

/* The host's news, which also posts the process's iterations. */
JssNews jss_board_news(JssHost *host, int64_t own_iterations);

#endif

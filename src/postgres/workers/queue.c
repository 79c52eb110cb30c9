#include "postgres/workers/queue.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/condition_variable.h"
#include "storage/ipc.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "utils/wait_event.h"

#include "postgres/backend_host.h"
#include "postgres/io/query.h"
#include "postgres/workers/launcher.h"
#include "postgres/workers/worker.h"

#define MAX_WAITING 256

/* A worker that was registered may never start, if the postmaster cannot fork. */
#define SECONDS_TO_ARRIVE 10

typedef struct Place {
    uint32 ticket; /* 0 if the place is free */
    Oid database;
    double reserved_at;
    bool has_arrived;
    bool is_cancelled; /* on a free place: its runner died before it could end the run */
    bool is_past_cancel;
    JssProgress progress;
} Place;

/*
 * Small enough for the spare shared memory that every server has, so no preloading is needed.
 * Until the restart after an upgrade, processes of two releases share it, so the layout is fixed.
 */
typedef struct Queue {
    LWLock lock;
    ConditionVariable run_ended;
    uint32 last_ticket;
    int waiting_count;
    Oid waiting[MAX_WAITING]; /* databases that have work for a further runner, oldest first */
    Place places[JSS_MAX_RUNNING];
} Queue;

static Queue *queue;
static Place *own_place;
static bool wants_successor;
static bool wakes_at_commit;
static shmem_request_hook_type next_request_hook;

static void request_memory(void)
{
    if (next_request_hook)
        next_request_hook();
    RequestAddinShmemSpace(sizeof(Queue));
}

void jss_queue_reserve(void)
{
    next_request_hook = shmem_request_hook;
    shmem_request_hook = request_memory;
}

static void attach(void)
{
    bool exists = false;

    if (queue)
        return;
    LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);

    Queue *found = ShmemInitStruct("jss queue", sizeof *found, &exists);

    if (!exists) {
        memset(found, 0, sizeof *found);
        LWLockInitialize(&found->lock, LWLockNewTrancheId());
        ConditionVariableInit(&found->run_ended);
    }
    LWLockRelease(AddinShmemInitLock);
    LWLockRegisterTranche(found->lock.tranche, "jss queue");
    queue = found;
}

static void lock_queue(void)
{
    attach();
    LWLockAcquire(&queue->lock, LW_EXCLUSIVE);
}

static void unlock_queue(void)
{
    LWLockRelease(&queue->lock);
}

static int find_waiting(Oid database)
{
    for (int i = 0; i < queue->waiting_count; i++)
        if (queue->waiting[i] == database)
            return i;
    return JSS_NONE;
}

static bool add_waiting(Oid database)
{
    if (find_waiting(database) == JSS_NONE && queue->waiting_count < MAX_WAITING)
        queue->waiting[queue->waiting_count++] = database;
    return find_waiting(database) != JSS_NONE;
}

static bool remove_waiting(Oid database)
{
    int at = find_waiting(database);

    if (at == JSS_NONE)
        return false;
    queue->waiting_count--;
    memmove(&queue->waiting[at], &queue->waiting[at + 1],
            sizeof(Oid) * (queue->waiting_count - at));
    return true;
}

/* Frees the places of runners that never came, and counts the others. */
static int count_runners(void)
{
    double now = jss_now();
    int count = 0;

    for (Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++) {
        if (place->ticket != 0 && !place->has_arrived &&
            now > place->reserved_at + SECONDS_TO_ARRIVE) {
            add_waiting(place->database);
            place->ticket = 0;
        }
        count += place->ticket != 0;
    }
    return count;
}

static Place *find_ticket(uint32 ticket)
{
    for (Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++)
        if (place->ticket == ticket)
            return place;
    return NULL;
}

static Place *find_free_place(void)
{
    for (Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++)
        if (place->ticket == 0 && !place->is_cancelled)
            return place;
    return find_ticket(0);
}

/* Starts a runner for the database that has waited longest. It raises no error. */
static bool start_runner(void)
{
    Place *place = find_free_place();
    uint32 ticket = queue->last_ticket == PG_UINT32_MAX ? 1 : queue->last_ticket + 1;
    BackgroundWorker worker = jss_worker("jss runner", "jss_runner_main", UInt32GetDatum(ticket));

    worker.bgw_start_time = BgWorkerStart_RecoveryFinished;
    if (place == NULL || !jss_start_worker(&worker, NULL))
        return false;
    queue->last_ticket = ticket;
    *place = (Place){.ticket = ticket, .database = queue->waiting[0], .reserved_at = jss_now()};
    remove_waiting(place->database);
    return true;
}

static void start_runners(void)
{
    while (count_runners() < jss_max_running && queue->waiting_count > 0 && start_runner())
        continue;
}

void jss_queue_start_runners(void)
{
    lock_queue();
    start_runners();
    unlock_queue();
}

bool jss_queue_wake(Oid database)
{
    lock_queue();

    bool is_noted = add_waiting(database);

    start_runners();
    unlock_queue();
    return is_noted;
}

/* A submission that a savepoint rolled back still wakes a runner, which finds nothing and exits. */
static void end_transaction(XactEvent event, void *argument)
{
    (void)argument;
    if (wakes_at_commit && event == XACT_EVENT_COMMIT)
        jss_queue_wake(MyDatabaseId);
    if (wakes_at_commit && event == XACT_EVENT_PRE_PREPARE)
        jss_launch_after_transaction(GetTopTransactionId());
    if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE)
        wakes_at_commit = false;
}

void jss_queue_wake_at_commit(void)
{
    static bool is_registered;

    attach(); /* now, as the callback may not fail */
    if (!is_registered)
        RegisterXactCallback(end_transaction, NULL);
    is_registered = wakes_at_commit = true;
}

JssRunKey jss_run_key(int64 run)
{
    return (JssRunKey){MyDatabaseId, jss_runs_table(), run};
}

static bool has_run(const Place *place, JssRunKey key)
{
    const JssRunKey *own = &place->progress.key;

    return own->run == key.run && own->database == key.database && own->table == key.table;
}

static Place *find_run(JssRunKey key)
{
    for (Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++)
        if (place->ticket != 0 && has_run(place, key))
            return place;
    return NULL;
}

bool jss_queue_is_running(JssRunKey key)
{
    lock_queue();

    bool is_running = find_run(key) != NULL;

    unlock_queue();
    return is_running;
}

JssCancel jss_queue_cancel(JssRunKey key)
{
    lock_queue();

    Place *place = find_run(key);
    JssCancel answer = JSS_NO_RUNNER;

    if (place)
        answer = place->is_past_cancel ? JSS_TOO_LATE : JSS_WILL_STOP;
    if (answer == JSS_WILL_STOP)
        place->is_cancelled = true;
    unlock_queue();
    return answer;
}

int jss_queue_list_runners(JssRunKey key, int *pids)
{
    int count = 0;

    lock_queue();

    const Place *own = find_run(key);

    for (const Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++)
        if (own ? place == own : place->ticket != 0 && place->database == key.database)
            pids[count++] = place->progress.pid;
    unlock_queue();
    return count;
}

int jss_queue_list_progress(JssProgress *progress)
{
    int count = 0;

    lock_queue();
    for (const Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++)
        if (place->ticket != 0 && place->database == MyDatabaseId && place->progress.key.run != 0)
            progress[count++] = place->progress;
    unlock_queue();
    return count;
}

void jss_queue_sleep(long milliseconds)
{
    attach();
    ConditionVariablePrepareToSleep(&queue->run_ended);
    (void)ConditionVariableTimedSleep(&queue->run_ended, milliseconds, PG_WAIT_EXTENSION);
    ConditionVariableCancelSleep();
}

/* A runner that dies at work calls for a successor, which puts its run back. */
static void leave_at_exit(int code, Datum argument)
{
    (void)code;
    (void)argument;
    lock_queue();
    if (own_place) {
        if (wants_successor)
            add_waiting(own_place->database);
        own_place->is_past_cancel = false;
        own_place->ticket = 0;
    }
    start_runners();
    unlock_queue();
}

void jss_runner_want_successor(bool wants)
{
    wants_successor = wants;
}

Oid jss_runner_arrive(uint32 ticket)
{
    attach();
    before_shmem_exit(leave_at_exit, 0);
    lock_queue();
    own_place = find_ticket(ticket);
    if (own_place) {
        own_place->has_arrived = true;
        own_place->progress.pid = MyProcPid;
    }
    unlock_queue();
    return own_place ? own_place->database : InvalidOid;
}

void jss_runner_take_run(const JssProgress *progress)
{
    lock_queue();
    own_place->progress = *progress;
    for (Place *place = queue->places; place < queue->places + JSS_MAX_RUNNING; place++)
        if (place->ticket == 0 && place->is_cancelled && has_run(place, progress->key)) {
            place->is_cancelled = false;
            own_place->is_cancelled = true;
        }
    unlock_queue();
}

bool jss_runner_report(const JssProgress *progress)
{
    lock_queue();
    own_place->progress = *progress;

    bool is_cancelled = own_place->is_cancelled;

    unlock_queue();
    return is_cancelled;
}

bool jss_runner_close_to_cancels(void)
{
    lock_queue();

    bool is_cancelled = own_place->is_cancelled;

    own_place->is_past_cancel = !is_cancelled;
    unlock_queue();
    return is_cancelled;
}

bool jss_runner_end_run(void)
{
    lock_queue();
    own_place->progress = (JssProgress){.pid = MyProcPid};
    own_place->is_cancelled = own_place->is_past_cancel = false;

    /* Databases take turns, and a cap that was lowered takes effect between runs. */
    bool makes_way =
        count_runners() > jss_max_running ||
        (queue->waiting_count > 0 && queue->waiting[0] != own_place->database && start_runner());

    if (makes_way) {
        add_waiting(own_place->database);
        own_place->ticket = 0;
        own_place = NULL;
    } else {
        remove_waiting(own_place->database);
    }
    unlock_queue();
    ConditionVariableBroadcast(&queue->run_ended);
    return !makes_way;
}

bool jss_runner_try_to_leave(void)
{
    lock_queue();
    if (!remove_waiting(own_place->database)) {
        own_place->ticket = 0;
        own_place = NULL;
    }
    unlock_queue();
    return own_place == NULL;
}

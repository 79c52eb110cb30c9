#include "client/serve/pool.h"

#include <pthread.h>
#include <string.h>

#define MOST_IDLE 8
#define LIFE_SECONDS 300
#define WAIT_SECONDS 15

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_room = PTHREAD_COND_INITIALIZER;
static int rooms[JSS_PACE_COUNT] = {
    [JSS_QUICK_CALL] = 12, [JSS_FLOOR_CALL] = 4, [JSS_LONG_CALL] = 4, [JSS_UPLOAD] = 4};
static JssLease idle[MOST_IDLE]; /* the longest idle first */
static int idle_count;

bool jss_enter_pool(JssPace pace)
{
    struct timespec end = {time(NULL) + WAIT_SECONDS, 0};

    pthread_mutex_lock(&lock);
    while (rooms[pace] == 0 && pace < JSS_LONG_CALL &&
           pthread_cond_timedwait(&has_room, &lock, &end) == 0)
        continue;

    bool has_entered = rooms[pace] > 0;

    rooms[pace] -= has_entered;
    pthread_mutex_unlock(&lock);
    return has_entered;
}

void jss_leave_pool(JssPace pace)
{
    pthread_mutex_lock(&lock);
    rooms[pace]++;
    pthread_cond_broadcast(&has_room);
    pthread_mutex_unlock(&lock);
}

static JssLease take_idle(int at)
{
    JssLease lease = idle[at];

    memmove(idle + at, idle + at + 1, (size_t)(--idle_count - at) * sizeof *idle);
    return lease;
}

/* A server that has gone may have sent its last words before it closed the line. */
static bool is_alive(PGconn *connection)
{
    for (int reads = 0; reads < 2; reads++)
        (void)PQconsumeInput(connection);
    return PQstatus(connection) == CONNECTION_OK;
}

JssLease jss_lease(const JssSite *site, const JssVisitor *login)
{
    JssLease lease = {0};
    JssAddress address = site->address;

    pthread_mutex_lock(&lock);
    for (int at = idle_count - 1; at >= 0 && lease.session.schema == NULL; at--)
        if (strcmp(idle[at].key, login->key) == 0)
            lease = take_idle(at);
    pthread_mutex_unlock(&lock);
    if (lease.session.schema && is_alive(lease.session.connection))
        return lease;
    jss_close_session(&lease.session);
    if (site->origin) {
        address.user = login->role;
        address.password = login->password;
        address.is_login = true;
    }
    lease = (JssLease){.session.connection = jss_connect(&address), .opened = time(NULL)};
    memcpy(lease.key, login->key, sizeof lease.key);

    /* Where the database trusts this machine, any password would pass for any role. */
    if (PQstatus(lease.session.connection) == CONNECTION_OK &&
        (site->origin == NULL || PQconnectionUsedPassword(lease.session.connection)))
        PQclear(jss_find_schema(&lease.session));
    return lease;
}

void jss_end_lease(JssLease lease)
{
    JssLease gone = lease;

    if (lease.session.schema && PQtransactionStatus(lease.session.connection) == PQTRANS_IDLE &&
        time(NULL) - lease.opened < LIFE_SECONDS) {
        pthread_mutex_lock(&lock);
        gone = idle_count == MOST_IDLE ? take_idle(0) : (JssLease){0};
        idle[idle_count++] = lease;
        pthread_mutex_unlock(&lock);
    }
    jss_close_session(&gone.session);
}

void jss_sweep_pool(void)
{
    pthread_mutex_lock(&lock);
    for (int at = idle_count - 1; at >= 0; at--)
        if (time(NULL) - idle[at].opened >= LIFE_SECONDS) {
            JssLease old = take_idle(at);

            jss_close_session(&old.session);
        }
    pthread_mutex_unlock(&lock);
}

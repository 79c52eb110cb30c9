#include "postgres/watchdog.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "miscadmin.h"
#include "storage/fd.h"
#include "utils/timeout.h"
#include "utils/timestamp.h"

#include "postgres/backend_host.h"

#define MILLISECONDS_BETWEEN_LOOKS 10

/* dblink does not tell its socket. But a new descriptor is always the lowest that is vacant. */
#define VACANCY_COUNT 16

static bool has_timer;
static TimeoutId timer;

/* Set while the timer is off. */
static int watched[VACANCY_COUNT];
static int watched_count;
static double end;

static volatile sig_atomic_t has_acted;

/* Runs in a signal handler. A descriptor that is vacant or a file comes to no harm. */
static void look(void)
{
    if (!QueryCancelPending && !ProcDiePending && jss_now() < end)
        return;
    has_acted = true;
    for (int i = 0; i < watched_count; i++)
        (void)shutdown(watched[i], SHUT_RDWR);
}

static void watch_vacancies(void)
{
    /* Otherwise PostgreSQL might make room for the socket by closing a file with a lower number. */
    for (int i = 0; i < VACANCY_COUNT; i++)
        ReserveExternalFD();
    for (int i = 0; i < VACANCY_COUNT; i++)
        ReleaseExternalFD();
    for (int descriptor = 0; watched_count < VACANCY_COUNT; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            watched[watched_count++] = descriptor;
}

void jss_watchdog_start(pgsocket socket, double deadline)
{
    if (!has_timer)
        timer = RegisterTimeout(USER_TIMEOUT, look);
    has_timer = true;
    watched_count = 0;
    if (socket == PGINVALID_SOCKET)
        watch_vacancies();
    else
        watched[watched_count++] = socket;
    end = deadline;
    enable_timeout_every(
        timer, TimestampTzPlusMilliseconds(GetCurrentTimestamp(), MILLISECONDS_BETWEEN_LOOKS),
        MILLISECONDS_BETWEEN_LOOKS);
}

/* The last one, since looking up a host or a user may have left one open before it. */
pgsocket jss_watchdog_new_socket(void)
{
    struct stat status;

    for (int i = watched_count - 1; i >= 0; i--)
        if (fstat(watched[i], &status) == 0 && S_ISSOCK(status.st_mode))
            return watched[i];
    return PGINVALID_SOCKET;
}

bool jss_watchdog_stop(void)
{
    if (has_timer)
        disable_timeout(timer, false);

    bool result = has_acted;

    has_acted = false;
    return result;
}

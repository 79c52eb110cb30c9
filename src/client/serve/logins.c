#include "client/serve/logins.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

#define MOST_LOGINS 1000
#define IDLE_SECONDS ((time_t)12 * 3600)

#define TALLY_COUNT 4096
#define TALLY_SECONDS 60
#define MOST_ROLE_FAILURES 5
#define MOST_SENDER_FAILURES 20

typedef struct Seat {
    JssVisitor login;
    time_t last_seen; /* 0 if it is free */
} Seat;

/* Names that share one are limited together, so that no number of names can push another out. */
typedef struct Tally {
    time_t since;
    int failures;
} Tally;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Seat seats[MOST_LOGINS];
static Tally role_tallies[TALLY_COUNT];
static Tally sender_tallies[TALLY_COUNT];

static Tally *tally_of(Tally *tallies, const char *name)
{
    size_t hash = 0;

    for (const char *at = name; *at != '\0'; at++)
        hash = hash * 33 + (unsigned char)*at;

    Tally *tally = &tallies[hash % TALLY_COUNT];

    if (time(NULL) - tally->since >= TALLY_SECONDS)
        *tally = (Tally){time(NULL), 0};
    return tally;
}

bool jss_may_try_login(const char *role, const char *sender)
{
    pthread_mutex_lock(&lock);

    Tally *own = tally_of(role_tallies, role);
    Tally *senders = tally_of(sender_tallies, sender);
    bool may_try = own->failures < MOST_ROLE_FAILURES && senders->failures < MOST_SENDER_FAILURES;

    own->failures += may_try;
    senders->failures += may_try;
    pthread_mutex_unlock(&lock);
    return may_try;
}

void jss_accept_login(JssVisitor *login, const char *sender)
{
    Seat *oldest = seats;

    jss_make_secret(login->key);
    pthread_mutex_lock(&lock);
    tally_of(role_tallies, login->role)->failures--;
    tally_of(sender_tallies, sender)->failures--;
    for (Seat *seat = seats; seat < seats + MOST_LOGINS; seat++)
        oldest = seat->last_seen < oldest->last_seen ? seat : oldest;
    *oldest = (Seat){*login, time(NULL)};
    pthread_mutex_unlock(&lock);
}

/* It clears those that have run out on its way. */
static Seat *find_seat(const char *key)
{
    time_t now = time(NULL);
    Seat *found = NULL;

    for (Seat *seat = seats; seat < seats + MOST_LOGINS; seat++) {
        if (seat->last_seen != 0 && now - seat->last_seen > IDLE_SECONDS)
            explicit_bzero(seat, sizeof *seat);
        if (seat->last_seen != 0 && jss_is_secret(key, seat->login.key))
            found = seat;
    }
    return found;
}

bool jss_find_login(const char *key, JssVisitor *login)
{
    pthread_mutex_lock(&lock);

    Seat *seat = find_seat(key);

    if (seat) {
        seat->last_seen = time(NULL);
        *login = seat->login;
    }
    pthread_mutex_unlock(&lock);
    return seat != NULL;
}

void jss_end_login(const char *key)
{
    pthread_mutex_lock(&lock);

    Seat *seat = find_seat(key);

    if (seat)
        explicit_bzero(seat, sizeof *seat);
    pthread_mutex_unlock(&lock);
}

#include "client/serve/news.h"

#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define TOPIC_COUNT 4096
#define WAIT_SECONDS 25

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_news = PTHREAD_COND_INITIALIZER;
static long long counts[TOPIC_COUNT];
static long long epoch; /* is added to all */

static long long *count_of(const char *topic)
{
    return &counts[strtoul(topic, NULL, 10) % TOPIC_COUNT];
}

static void count_news(const char *topic)
{
    pthread_mutex_lock(&lock);
    if (topic)
        ++*count_of(topic);
    else
        epoch = epoch == 0 ? 1000LL * time(NULL) : epoch + 1;
    pthread_cond_broadcast(&has_news);
    pthread_mutex_unlock(&lock);
}

void jss_listen(JssSession *session, const JssAddress *address)
{
    if (epoch == 0 || PQstatus(session->connection) != CONNECTION_OK) {
        jss_close_session(session);
        session->connection = jss_connect(address);

        PGresult *result = PQexec(session->connection, "LISTEN jss_board");

        if (jss_has_succeeded(result))
            count_news(NULL);
        else
            jss_close_session(session);
        PQclear(result);
    }
    if (poll(&(struct pollfd){PQsocket(session->connection), POLLIN, 0}, 1, 1000) > 0)
        (void)PQconsumeInput(session->connection);
    for (PGnotify *note = NULL; (note = PQnotifies(session->connection)); PQfreemem(note))
        count_news(note->extra);
}

static char *list_counts(const PGresult *topics)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = jss_need(open_memstream(&text, &size));

    (void)fputc('[', stream);
    for (int row = 0; row < PQntuples(topics); row++)
        (void)fprintf(stream, "%s%lld", row > 0 ? "," : "",
                      epoch + *count_of(PQgetvalue(topics, row, 0)));
    (void)fputc(']', stream);
    (void)fclose(stream);
    return jss_need(text);
}

char *jss_await_news(const PGresult *topics, const char *seen)
{
    struct timespec end = {time(NULL) + WAIT_SECONDS, 0};

    pthread_mutex_lock(&lock);

    char *text = list_counts(topics);

    while (seen && strcmp(text, seen) == 0 && pthread_cond_timedwait(&has_news, &lock, &end) == 0) {
        free(text);
        text = list_counts(topics);
    }
    pthread_mutex_unlock(&lock);
    return text;
}

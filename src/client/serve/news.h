/*
 * What has changed. One connection listens for all pages, and counts the notifications by topic
 * (see jss_topic in the schema). A page asks for its topics' counts, and waits if it has seen
 * those.
 */
#ifndef JSS_CLIENT_SERVE_NEWS_H
#define JSS_CLIENT_SERVE_NEWS_H

#include "client/session.h"

/* Listens for up to a second. It connects again if it has to, and then counts news on all topics.
 */
void jss_listen(JssSession *session, const JssAddress *address);

/* The counts of the topics in the result's rows, as a JSON array, to be freed. `seen` may be NULL.
 */
char *jss_await_news(const PGresult *topics, const char *seen);

#endif

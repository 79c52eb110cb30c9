/*
 * A search on other servers, each of which gets calls of jss_solve_document.
 *
 * A call answers only when it ends. So the time is cut into rounds, each four times as long as the
 * last, and each starts from the best schedule so far. That way servers learn from each other, one
 * that fails is found out early, and a run that is stopped has something to keep.
 */
#ifndef JSS_POSTGRES_REMOTE_SERVERS_H
#define JSS_POSTGRES_REMOTE_SERVERS_H

#include "postgres/io/request.h"

#include "postgres/remote/overseer.h"
#include "search/run/search.h"

typedef struct JssServers JssServers;

/* Those that the request names, or NULL. It is an error if the current user cannot use one. */
JssServers *jss_servers_find(const JssRequest *request);

/* Returns false if all have failed. Without an overseer it has to run in a transaction. */
bool jss_servers_search(JssServers *servers, const JssDocument *document, JssSearch *search,
                        const JssOverseer *overseer);

/* Says which were left out, and why; NULL if none was. */
const char *jss_servers_message(const JssServers *servers);

#endif

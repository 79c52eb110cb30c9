/* One call of jss_solve_document on another server: the query, and what to make of its answer. */
#ifndef JSS_POSTGRES_REMOTE_ANSWER_H
#define JSS_POSTGRES_REMOTE_ANSWER_H

#include "postgres/io/request.h"
#include "postgres/remote/connection.h"

#include "search/run/search.h"

typedef struct JssQuestion {
    const char *schema;   /* of jss on the server, quoted */
    const char *document; /* as JSON */
    const JssRequest *request;
    double seconds;
    int seed;
    bool is_warm;      /* it starts from the search's best */
    bool wants_bounds; /* matters only to `auto` */
} JssQuestion;

JssRemoteQuery jss_question_query(const JssQuestion *question, const JssDocument *document,
                                  JssSearch *search);

typedef struct JssServerAnswer {
    JssValue bound; /* only claimed */
    int64 iterations;
} JssServerAnswer;

/* Checks the answer's schedule and offers it to the search. Nonsense is an error. */
JssServerAnswer jss_take_answer(const JssConnection *connection, const JssDocument *document,
                                JssSearch *search);

#endif

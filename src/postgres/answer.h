/* One call of jss_solve_document on another server: the query, and what to make of its answer. */
#ifndef JSS_POSTGRES_ANSWER_H
#define JSS_POSTGRES_ANSWER_H

#include "postgres/query.h"
#include "postgres/request.h"

#include "search/search.h"

#define JSS_ANSWER_COLUMNS                                                                         \
    "status text, objective_value numeric, lower_bound numeric, iterations bigint, schedule text"

typedef struct JssQuestion {
    const char *schema;   /* of jss on the server, quoted */
    const char *document; /* as a literal */
    const JssRequest *request;
    double seconds;
    int seed;
    bool is_warm;      /* it starts from the search's best */
    bool wants_bounds; /* matters only to `auto` */
} JssQuestion;

/* The query, whose one row has JSS_ANSWER_COLUMNS. */
const char *jss_question_sql(const JssQuestion *question, const JssDocument *document,
                             JssSearch *search);

typedef struct JssAnswer {
    JssValue bound; /* only claimed */
    int64 iterations;
} JssAnswer;

/* Checks the row's schedule and offers it to the search. Nonsense is an error. */
JssAnswer jss_take_answer(const TupleTableSlot *row, const JssDocument *document,
                          JssSearch *search);

#endif

/* The options of jss_gantt and jss_report, and the other runs that a picture needs. */
#ifndef JSS_POSTGRES_READING_SCOPE_H
#define JSS_POSTGRES_READING_SCOPE_H

#include "postgres/io/query.h"

#include "utils/jsonb.h"

#include "report/view.h"

typedef struct JssPictureCall {
    int64 run;
    Jsonb *options; /* or NULL */
    Snapshot snapshot;
    bool compares_by_default; /* with the plan that was published before */
} JssPictureCall;

JssScope jss_read_scope(const JssReview *review, JssPictureCall call);

#endif

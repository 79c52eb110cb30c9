/* The report: one HTML page that needs nothing but itself. Its scripts draw it from its data. */
#ifndef JSS_REPORT_PAGE_H
#define JSS_REPORT_PAGE_H

#include "base/text.h"
#include "report/view.h"
#include "review/utilization.h"

typedef struct JssPageWarning {
    const char *message;
    int64_t job; /* or JSS_NULL */
} JssPageWarning;

/* What the tables of results say of the run. */
typedef struct JssRunFacts {
    const char *title;
    const char *json; /* an object, which page/plan.js describes as Run */
    JSS_ARRAY(JssPageWarning) warnings;
    int warning_count; /* with those that are left out */
    JssPeriods days;   /* within the view, from earliest_start on; none without a clock */
} JssRunFacts;

const char *jss_page(const JssView *view, const JssRunFacts *facts);

/* page_data.c: the JSON that page/plan.js reads. It can stand as an element's content. */
void jss_add_page_data(JssText *text, const JssView *view, const JssRunFacts *facts);

#endif

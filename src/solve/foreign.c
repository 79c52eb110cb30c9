#include "solve/foreign.h"

#include "schedule/rows.h"
#include "search/construct/warm.h"

static _Noreturn void refuse(JssHost *host, const char *detail)
{
    jss_fail(host, JSS_ERROR_DATA, "its schedule is not valid", detail, NULL);
}

static int64_t translate(const JssDocument *document, const JssDocument *answer, int64_t cell)
{
    const char *name = jss_document_text(answer, cell);
    int found = jss_names_find(&document->names, name);

    if (found == JSS_NONE)
        refuse(document->host, jss_format(document->host, "The problem has no \"%s\".", name));
    jss_work(document->host, 32);
    return found;
}

JssValue jss_offer_foreign(JssSearch *search, const JssDocument *document, JssDocument *answer)
{
    JssRows *rows = &answer->tables[JSS_SCHEDULE];
    JssRows *assignments = &answer->tables[JSS_ASSIGNMENTS];

    /* Both documents number their names in byte order, so the rows stay sorted. */
    jss_document_finish(answer);
    for (JssScheduleRow *row = rows->schedule; row < rows->schedule + rows->count; row++) {
        row->job = translate(document, answer, row->job);
        row->machine = translate(document, answer, row->machine);
    }
    for (JssAssignmentRow *row = assignments->assignments;
         row < assignments->assignments + assignments->count; row++) {
        row->job = translate(document, answer, row->job);
        row->need = translate(document, answer, row->need);
        row->resource = translate(document, answer, row->resource);
        row->during = translate(document, answer, row->during);
    }

    JssVerdict verdict = jss_check(document, rows, assignments);
    const JssViolation *fault = jss_unexcused(search->problem, rows, &verdict);

    if (fault)
        refuse(search->host, jss_describe_violation(document, fault));

    JssValue value =
        jss_offer_plan(search, jss_earlier_plan(document, search->problem, rows, assignments));

    if (value == JSS_NO_VALUE)
        refuse(search->host, "Its queues wait for each other.");
    return value;
}

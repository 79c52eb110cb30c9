/* What precedences must keep to: they name steps that exist, and form no cycle of steps. */
#include <inttypes.h>

#include "base/graph.h"
#include "shop/validate.h"

/* A longer cycle is shown in part. */
#define CYCLE_ROWS_SHOWN 12

/* Its arrows are the rows. */
static JssGraph graph_of_jobs(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_PRECEDENCES];
    JssGraph graph = jss_graph_create(document->host, document->tables[JSS_JOBS].count);

    for (int i = 0; i < rows->count; i++)
        JSS_PUSH(document->host, graph.arrows,
                 (JssArrow){document->job_rows[rows->precedences[i].before_job],
                            document->job_rows[rows->precedences[i].after_job]});
    return graph;
}

int32_t *jss_job_order(const JssDocument *document)
{
    int32_t *order = JSS_NEW(document->host, int32_t, document->tables[JSS_JOBS].count);
    JssMark mark = jss_mark(document->host);
    JssGraph graph = graph_of_jobs(document);

    jss_sort_graph(document->host, &graph, order);
    jss_free_since(document->host, mark);
    return order;
}

/* Its nodes are the steps, the jobs' ends and the jobs' starts. Its first arrows are the rows. */
static JssGraph graph_of_steps(const JssRoutes *routes)
{
    const JssDocument *document = routes->document;
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_PRECEDENCES];
    int ends = routes->step_count;
    int starts = ends + document->tables[JSS_JOBS].count;
    JssGraph graph = jss_graph_create(host, starts + document->tables[JSS_JOBS].count);

    for (const JssPrecedenceRow *row = rows->precedences; row < rows->precedences + rows->count;
         row++) {
        JssArrow arrow = {
            row->before_step == JSS_NULL ? ends + document->job_rows[row->before_job]
                                         : jss_find_step(routes, row->before_job, row->before_step),
            row->after_step == JSS_NULL ? starts + document->job_rows[row->after_job]
                                        : jss_find_step(routes, row->after_job, row->after_step)};

        JSS_PUSH(host, graph.arrows, arrow);
        jss_work(host, 16);
    }
    for (int s = 0; s < routes->step_count; s++) {
        JssRange follows = routes->steps[s].follows;
        int job = document->job_rows[jss_step_row(routes, s)->job];

        for (int i = follows.first; i < follows.end; i++)
            JSS_PUSH(host, graph.arrows, (JssArrow){routes->follows[i], s});
        if (jss_range_is_empty(follows))
            JSS_PUSH(host, graph.arrows, (JssArrow){starts + job, s});
        if (routes->steps[s].follower_count == 0)
            JSS_PUSH(host, graph.arrows, (JssArrow){s, ends + job});
        jss_work(host, 2 + follows.end - follows.first);
    }
    return graph;
}

static const char *describe(const JssDocument *document, int64_t job, int64_t step)
{
    const char *name = jss_document_text(document, job);

    return step == JSS_NULL ? jss_format(document->host, "\"%s\"", name)
                            : jss_format(document->host, "step %" PRId64 " of \"%s\"", step, name);
}

static void refuse_cycle(const JssDocument *document, const JssGraph *graph)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_PRECEDENCES];
    int32_t *cycle = JSS_NEW(host, int32_t, graph->node_count);
    int length = jss_find_cycle(host, graph, cycle);
    const JssPrecedenceRow *last = NULL;
    const char *detail = "";

    for (int i = 0, shown = 0; i < length; i++) {
        if (cycle[i] >= rows->count)
            continue;
        if (shown++ == CYCLE_ROWS_SHOWN) {
            detail = jss_format(host, "%s, and so on back to the first", detail);
            break;
        }

        const JssPrecedenceRow *row = &rows->precedences[cycle[i]];
        const char *subject = describe(document, row->before_job, row->before_step);

        if (last && last->after_step == row->before_step)
            subject = ", which";
        else if (last)
            subject = jss_format(host, ", and %s", subject);
        else if (row->before_step != JSS_NULL)
            subject = jss_format(host, "S%s", subject + 1);
        detail = jss_format(host, "%s%s must precede %s", detail, subject,
                            describe(document, row->after_job, row->after_step));
        last = row;
    }
    if (last == NULL)
        return;
    jss_blame(document, JSS_PRECEDENCES, last);
    jss_refuse(host, JSS_ERROR_DATA, "job precedences", "form a cycle",
               jss_format(host, "%s.", detail), "Delete one of these rows from jss_precedences.");
}

/* Returns whether the row names a step there. */
static bool check_step(const JssRoutes *routes, const JssPrecedenceRow *row, bool is_before)
{
    int64_t step = is_before ? row->before_step : row->after_step;

    if (step != JSS_NULL &&
        jss_find_step(routes, is_before ? row->before_job : row->after_job, step) == JSS_NONE)
        jss_document_refuse(routes->document, JSS_ERROR_DATA, JSS_PRECEDENCES, row,
                            is_before ? "before_step" : "after_step",
                            jss_format(routes->document->host,
                                       "names %" PRId64 ", which is no step of that job", step),
                            "Correct it, or make it null for the whole job.");
    jss_work(routes->document->host, 8);
    return step != JSS_NULL;
}

void jss_validate_precedences(const JssRoutes *routes)
{
    const JssDocument *document = routes->document;
    const JssRows *rows = &document->tables[JSS_PRECEDENCES];
    JssMark mark = jss_mark(document->host);
    bool names_steps = false;

    for (int i = 0; i < 2 * rows->count; i++)
        names_steps |= check_step(routes, &rows->precedences[i / 2], i % 2 == 0);

    JssGraph graph = names_steps ? graph_of_steps(routes) : graph_of_jobs(document);

    refuse_cycle(document, &graph);
    jss_free_since(document->host, mark);
}

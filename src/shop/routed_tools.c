#include "shop/routed_tools.h"

#include "document/examine.h"
#include "document/tools.h"

static void require_tools(const void *context, int index)
{
    JssDocument *document = *(JssDocument *const *)context;
    const JssRoutingRow *row = &document->tables[JSS_ROUTINGS].routings[index];
    size_t at = 0;

    for (int64_t tool; (tool = jss_next_tool(document, row->tools, &at)) != JSS_NULL;)
        if (document->resource_rows[tool] == JSS_NONE)
            jss_document_refuse(document, JSS_ERROR_REFERENCE, JSS_ROUTINGS, row, "tools",
                                jss_format(document->host, "names the unknown resource \"%s\"",
                                           jss_document_text(document, tool)),
                                "Add it to jss_resources.");
}

static bool has_own_tool(const JssDocument *document, const JssOperationRow *row)
{
    const JssRows *needs = &document->tables[JSS_NEEDS];
    int64_t tool = jss_names_find(&document->names, "tool");

    return jss_rows_find(needs, JSS_KEY(row->job, row->step, JSS_NULL, tool)) != JSS_NONE ||
           jss_rows_find(needs, JSS_KEY(row->job, row->step, row->machine, tool)) != JSS_NONE;
}

void jss_apply_routed_tools(JssDocument *document)
{
    const JssRows *routings = &document->tables[JSS_ROUTINGS];
    const JssRows *operations = &document->tables[JSS_OPERATIONS];

    if (routings->count == 0)
        return;

    JssMark mark = jss_mark(document->host);
    JssRows needs = jss_rows_create(document->host, JSS_NEEDS, 0);

    jss_examine_each(document, routings->count, require_tools, &document);
    for (const JssOperationRow *row = operations->operations;
         row < operations->operations + operations->count &&
         !(document->examiner && document->examiner->culprits.count > 0);
         row++) {
        int64_t item = jss_document_job(document, row->job)->item;
        int at = jss_rows_find(routings, JSS_KEY(item, row->step, row->machine));

        if (at == JSS_NONE)
            at = jss_rows_find(routings,
                               JSS_KEY(item, row->step,
                                       jss_document_machine(document, row->machine)->work_centre));
        if (at != JSS_NONE && routings->routings[at].tools != JSS_NULL &&
            !has_own_tool(document, row))
            jss_add_tool_needs(
                document, &needs,
                (JssNeedRow){.job = row->job, .step = row->step, .machine = row->machine},
                routings->routings[at].tools);
        jss_work(document->host, 32);
    }
    if (needs.count > 0)
        jss_rows_merge(document->host, &document->tables[JSS_NEEDS], &needs);
    jss_free_since(document->host, mark);
}

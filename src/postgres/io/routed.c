#include "postgres/io/routed.h"

#include "postgres/io/columns.h"

static void read_from(JssDocument *document, JssTable table, const char *source, JssQuery query)
{
    query.sql = psprintf("SELECT %s FROM %s",
                         jss_column_list(table, jss_tables[table].column_count), source);
    jss_read_rows(document, table, query);
}

void jss_read_routed(JssDocument *document, Snapshot snapshot)
{
    JssQuery query = {NULL, JSS_ARGS(jss_text_arg(document->host->subject)), .snapshot = snapshot};

    if (document->tables[JSS_ROUTINGS].count > 0)
        read_from(document, JSS_OPERATIONS, "@jss_all_operations WHERE problem = $1 AND routed",
                  query);
    if (document->tables[JSS_ROUTINGS].count + document->tables[JSS_COMPONENTS].count > 0)
        read_from(document, JSS_FLOWS, "@jss_all_flows WHERE problem = $1 AND routed", query);
}

#define ORDERS "@jss_quoted_orders($1, $2, $3, $4, $5::jsonb) o"

void jss_read_inquiry(JssDocument *document, const JssInquiry *inquiry, Snapshot snapshot)
{
    JssQuery query = {NULL,
                      JSS_ARGS(jss_text_arg(document->host->subject), jss_text_arg(inquiry->job),
                               jss_text_arg(inquiry->item), inquiry->quantity,
                               jss_text_arg(inquiry->free)),
                      .snapshot = snapshot};

    read_from(document, JSS_JOBS,
              "(SELECT j.* FROM " ORDERS ", jsonb_populate_record(NULL::@jss_jobs,"
              " to_jsonb(o) || '{\"release_time\": 0, \"weight\": 1}') j) jobs",
              query);
    read_from(document, JSS_OPERATIONS,
              "(SELECT o.job, r.* FROM " ORDERS ","
              " @jss_routed_operations($1, o.item, o.quantity, NULL) r) operations",
              query);
    read_from(document, JSS_FLOWS,
              "(SELECT o.job, r.* FROM " ORDERS ","
              " @jss_routed_flows($1, o.job, o.item, o.quantity, o.job <> $2) r) flows",
              query);
}

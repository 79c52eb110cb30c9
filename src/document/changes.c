#include "document/changes.h"

#include <string.h>

/* Both number their names in byte order, so their rows are in one order. */
static int compare(const JssChanges *changes, JssTable table, int old, int now, int column_count)
{
    const int64_t *one = jss_row(&changes->before->tables[table], old);
    const int64_t *other = jss_row(&changes->after->tables[table], now);

    for (int c = 0; c < column_count; c++) {
        int order = jss_is_text(jss_tables[table].columns[c].type) && one[c] != JSS_NULL &&
                            other[c] != JSS_NULL
                        ? strcmp(jss_document_text(changes->before, one[c]),
                                 jss_document_text(changes->after, other[c]))
                        : (one[c] > other[c]) - (one[c] < other[c]);

        if (order != 0)
            return order;
    }
    return 0;
}

static void compare_rows(JssChanges *changes, JssTable table)
{
    JssHost *host = changes->after->host;
    const JssRows *before = &changes->before->tables[table];
    const JssRows *after = &changes->after->tables[table];

    for (int old = 0, now = 0; old < before->count || now < after->count; jss_work(host, 8)) {
        int order = old == before->count ? 1
                    : now == after->count
                        ? -1
                        : compare(changes, table, old, now, jss_tables[table].key_count);

        bool differs =
            order == 0 && compare(changes, table, old, now, jss_tables[table].column_count) != 0;

        if (differs && table == JSS_ACTUALS)
            jss_rows_append(host, &changes->replaced_actuals, jss_row(before, old));
        if (order < 0)
            jss_rows_append(host, &changes->removed[table], jss_row(before, old));
        else if (order > 0)
            jss_rows_append(host, &changes->added[table], jss_row(after, now));
        else if (differs)
            jss_rows_append(host, &changes->changed[table], jss_row(after, now));
        old += order <= 0;
        now += order >= 0;
    }
}

JssChanges jss_find_changes(const JssDocument *before, const JssDocument *after)
{
    JssChanges changes = {.before = before,
                          .after = after,
                          .replaced_actuals = jss_rows_create(after->host, JSS_ACTUALS, 0)};

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++) {
        changes.removed[table] = jss_rows_create(after->host, table, 0);
        changes.changed[table] = jss_rows_create(after->host, table, 0);
        if (before && before->tables[table].count > 0) {
            changes.added[table] = jss_rows_create(after->host, table, 0);
            compare_rows(&changes, table);
        } else {
            changes.added[table] = after->tables[table];
        }
    }
    return changes;
}

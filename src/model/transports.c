/* Transport times: a matrix where the rows fill enough of it, and a binary search elsewhere. */
#include "model/build.h"

#define MATRIX_CELLS_PER_RULE 16
#define MATRIX_CELLS_FOR_FREE 65536

void jss_build_transports(JssProblem *problem, const JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_TRANSPORTS];
    int64_t cells = (int64_t)problem->machine_count * problem->machine_count;
    bool is_dense = rows->count > 0 &&
                    cells <= (int64_t)MATRIX_CELLS_PER_RULE * rows->count + MATRIX_CELLS_FOR_FREE;
    JssRows *rules = &problem->transport_rules;

    problem->transport_count = is_dense ? (int)cells : 0;
    problem->transports = JSS_NEW(host, JssTime, problem->transport_count);
    *rules = jss_rows_create(host, JSS_TRANSPORTS, is_dense ? 0 : rows->count);
    for (int i = 0; i < rows->count; i++) {
        const JssTransportRow *row = &rows->transports[i];
        int from = document->machine_rows[row->from_machine];
        int to = document->machine_rows[row->to_machine];

        if (is_dense)
            problem->transports[from * problem->machine_count + to] = row->duration;
        else
            rules->transports[rules->count++] = (JssTransportRow){from, to, row->duration};
        if (row->duration > 0)
            problem->features |= JSS_HAS_TRANSPORTS;
        jss_work(host, 2);
    }
}

JssTime jss_search_transport_rules(const JssProblem *problem, int from_machine, int to_machine)
{
    int row = jss_rows_find(&problem->transport_rules, JSS_KEY(from_machine, to_machine));

    return row == JSS_NONE ? 0 : problem->transport_rules.transports[row].duration;
}

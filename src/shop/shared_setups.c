#include "shop/shared_setups.h"

#include "base/sort.h"

typedef struct Sharer {
    JssDocument *document;
    JssOperationRow *rows;
    int64_t *families; /* by row */
    JssRows setups;
} Sharer;

static bool has_rows_for(const JssRows *rows, int64_t machine)
{
    return jss_rows_find(rows, JSS_KEY(machine)) != JSS_NONE ||
           jss_rows_find(rows, JSS_KEY(JSS_NULL)) != JSS_NONE;
}

static bool may_share(const JssDocument *document, const JssMachineRow *machine)
{
    return machine->capacity == 1 && !machine->in_batches &&
           !has_rows_for(&document->tables[JSS_SETUPS], machine->machine) &&
           !has_rows_for(&document->tables[JSS_CHANGEOVERS], machine->machine);
}

static bool precedes(const void *context, int32_t a, int32_t b)
{
    const Sharer *sharer = context;
    const JssOperationRow *rows = sharer->rows;

    if (rows[a].machine != rows[b].machine)
        return rows[a].machine < rows[b].machine;
    return sharer->families[a] != sharer->families[b] ? sharer->families[a] < sharer->families[b]
                                                      : rows[a].setup < rows[b].setup;
}

static bool has_item(const Sharer *sharer, int row)
{
    return jss_document_job(sharer->document, sharer->rows[row].job)->item != JSS_NULL;
}

/* The rows are one machine's, in order. Lots share the shortest of their setups, and keep the rest.
 */
static void share_on_machine(Sharer *sharer, const int32_t *order, int count)
{
    bool has_pair = false;
    JssSetupRow setup = {
        .machine = sharer->rows[order[0]].machine, .from_family = JSS_NULL, .to_family = JSS_NULL};

    for (int i = 1; i < count; i++)
        has_pair |= has_item(sharer, order[i]) &&
                    sharer->families[order[i]] == sharer->families[order[i - 1]] &&
                    sharer->rows[order[i - 1]].setup > 0;
    for (int i = 0; i < count && has_pair; i++, jss_work(sharer->document->host, 4)) {
        JssOperationRow *row = &sharer->rows[order[i]];

        if (sharer->families[order[i]] != setup.to_family) {
            setup.to_family = sharer->families[order[i]];
            setup.duration = has_item(sharer, order[i]) ? row->setup : 0;
            jss_rows_append(sharer->document->host, &sharer->setups, &setup);
        }
        row->family = setup.to_family;
        row->setup -= setup.duration;
    }
}

void jss_share_setups(JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_OPERATIONS];

    if (!jss_document_settings(document)->share_setups)
        return;

    JssMark mark = jss_mark(host);
    Sharer sharer = {document, rows->operations, JSS_NEW(host, int64_t, rows->count),
                     jss_rows_create(host, JSS_SETUPS, 0)};
    int32_t *order = jss_identity(host, rows->count);
    JssText scratch = jss_text_create(host);

    for (int r = 0; r < rows->count; r++) {
        const JssOperationRow *row = &rows->operations[r];
        int64_t item = jss_document_job(document, row->job)->item;

        sharer.families[r] = item == JSS_NULL ? jss_document_family(document, row)
                             : r > 0 && row[-1].job == row->job && row[-1].step == row->step
                                 ? sharer.families[r - 1]
                                 : jss_lot_family(document, item, row->step, &scratch);
    }
    jss_sort(host, order, rows->count, precedes, &sharer);
    for (int first = 0, end = 0; first < rows->count; first = end) {
        int64_t machine = rows->operations[order[first]].machine;

        while (end < rows->count && rows->operations[order[end]].machine == machine)
            end++;
        if (may_share(document, jss_document_machine(document, machine)))
            share_on_machine(&sharer, order + first, end - first);
    }
    if (sharer.setups.count > 0)
        jss_rows_merge(host, &document->tables[JSS_SETUPS], &sharer.setups);
    jss_free_since(host, mark);
}

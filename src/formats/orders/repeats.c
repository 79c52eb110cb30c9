/* Lines with one step number: repeats of one step, its alternatives, or a question. */
#include "base/sort.h"
#include "formats/orders/orders.h"

typedef struct Sorter {
    JssOrders *orders;
    JssOrderLine *kept;
    int count;
    int first;         /* of the kept lines that have the current step */
    int32_t *users;    /* by the name of a place: the last kept line that has it, plus 1 */
    JssOrderLine last; /* the line before, as it stood */
    JssReport last_report;
} Sorter;

static bool line_precedes(const void *context, int32_t a, int32_t b)
{
    const JssOrderLine *lines = context;

    return lines[a].order != lines[b].order ? lines[a].order < lines[b].order
                                            : lines[a].step < lines[b].step;
}

static int64_t sum_of(int64_t one, int64_t other)
{
    return one == JSS_NULL || other == JSS_NULL ? jss_max(one, other)
                                                : one + jss_min(other, INT64_MAX / 4 - one);
}

/* The rows for a step's materials all say the same of its progress, and those for its bookings do
 * not. */
static bool is_new_booking(const Sorter *sorter, const JssOrderLine *line)
{
    const JssReport *report = &sorter->orders->reports.items[line->report];
    const JssReport *last = &sorter->last_report;

    return sorter->last.report == JSS_NONE || line->good != sorter->last.good ||
           line->scrap != sorter->last.scrap || report->start != last->start ||
           report->end != last->end || report->worked != last->worked;
}

/* The end of a booking is not that of its step, if its status or its pieces say so. */
static void add_booking(JssOrders *orders, JssOrderLine *kept, const JssOrderLine *line)
{
    const JssReport *booking = &orders->reports.items[line->report];

    if (kept->report == JSS_NONE) {
        *kept = *line;
        return;
    }

    JssReport *report = &orders->reports.items[kept->report];

    kept->good = sum_of(kept->good, line->good);
    kept->scrap = sum_of(kept->scrap, line->scrap);
    report->worked = sum_of(report->worked, booking->worked);
    if (line->progress == JSS_BEGUN || kept->progress == JSS_BEGUN) {
        report->start =
            kept->progress == JSS_BEGUN
                ? jss_max(report->start, booking->end == JSS_NULL ? booking->start : JSS_NULL)
                : booking->start;
        report->end = JSS_NULL;
        kept->progress = JSS_BEGUN;
        return;
    }
    report->start = report->start == JSS_NULL || booking->start == JSS_NULL
                        ? jss_max(report->start, booking->start)
                        : jss_min(report->start, booking->start);
    report->end = jss_max(report->end, booking->end);
    kept->is_said_to_go_on &= line->is_said_to_go_on;
    kept->progress = kept->is_said_to_go_on ||
                             (kept->good > 0 && !jss_has_field(&orders->sheet, JSS_STATUS_FIELD))
                         ? JSS_OPEN
                         : (uint8_t)jss_max(kept->progress, line->progress);
}

/* Its name if the line stands for a whole work centre, or else JSS_NULL. */
static int64_t named_centre(JssImport *import, const JssOrderLine *line)
{
    int32_t machine = jss_named(import, line->place.name)->machine;

    return jss_stands_for_centre(import, line->place) ||
                   (line->place.prefers_centre &&
                    import->document->tables[JSS_MACHINES].machines[machine - 1].work_centre ==
                        JSS_NULL)
               ? line->place.name
               : JSS_NULL;
}

static int64_t centre_of(JssImport *import, const JssOrderLine *line)
{
    return named_centre(import, line) != JSS_NULL
               ? line->place.name
               : import->document->tables[JSS_MACHINES]
                     .machines[jss_named(import, line->place.name)->machine - 1]
                     .work_centre;
}

static void ask_of_step(const JssOrders *orders, const JssOrderLine *line,
                        const JssOrderLine *other)
{
    const JssExportSheet *sheet = &orders->sheet;
    const JssSheetOptions *options = &orders->import->options;
    JssHost *host = orders->host;
    bool is_repeat = line->place.name == other->place.name;

    if (is_repeat && options->is_same_step_given && !options->means_both)
        jss_refuse_record(&sheet->reader.records, line->line,
                          (int)jss_max(sheet->columns[JSS_MACHINE_FIELD].index,
                                       sheet->columns[JSS_CENTRE_FIELD].index),
                          jss_format(host,
                                     "repeats the step and the machine of %s, with other times",
                                     jss_line_text(&sheet->reader.records, other->line)),
                          "Delete one of the rows, or give it another step.");
    if (!options->is_same_step_given && jss_may_ask(orders->import, "same_step", NULL))
        jss_ask(
            orders->import,
            (JssImportQuestion){
                jss_format(host, "Step %d has %s, in %s and line %d.", line->step,
                           is_repeat ? "two times on one machine" : "two work centres",
                           jss_host_text(host, jss_line_text(&sheet->reader.records, other->line)),
                           line->line),
                "same_step",
                NULL,
                {"both", is_repeat ? NULL : "alternatives"}});
}

static void keep(Sorter *sorter, const JssOrderLine *line)
{
    JssOrders *orders = sorter->orders;
    JssImport *import = orders->import;
    const JssOrderLine *first = &sorter->kept[sorter->first];
    int32_t *user = &sorter->users[line->place.name];

    if (sorter->count == 0 || first->order != line->order || first->step != line->step)
        sorter->first = sorter->count;
    if (line->progress != JSS_CANCELLED && *user > sorter->first &&
        jss_repeats_work(line, &sorter->kept[*user - 1])) {
        jss_tally(&orders->repeats, line->line);
        orders->orders.items[line->order].line_count--;
        if (line->report != JSS_NONE && is_new_booking(sorter, line))
            add_booking(orders, &sorter->kept[*user - 1], line);
        return;
    }
    if (line->progress != JSS_CANCELLED && *user > sorter->first)
        ask_of_step(orders, line, &sorter->kept[*user - 1]);
    else if (line->progress != JSS_CANCELLED && sorter->first < sorter->count &&
             first->progress != JSS_CANCELLED &&
             centre_of(import, line) != centre_of(import, first) &&
             (named_centre(import, line) != JSS_NULL || named_centre(import, first) != JSS_NULL))
        ask_of_step(orders, line, first);
    sorter->kept[sorter->count++] = *line;
    *user = line->progress == JSS_CANCELLED ? *user : sorter->count;
}

void jss_sort_lines(JssOrders *orders)
{
    JssHost *host = orders->host;
    int32_t *order = jss_identity(host, orders->lines.count);
    Sorter sorter = {orders, JSS_NEW(host, JssOrderLine, orders->lines.count),
                     .users = JSS_NEW(host, int32_t, orders->import->document->names.count)};

    jss_sort(host, order, orders->lines.count, line_precedes, orders->lines.items);
    for (int i = 0; i < orders->lines.count; i++, jss_work(host, 8)) {
        const JssOrderLine *line = &orders->lines.items[order[i]];
        JssReport report =
            line->report == JSS_NONE ? (JssReport){0} : orders->reports.items[line->report];

        keep(&sorter, line);
        sorter.last = *line;
        sorter.last_report = report;
    }
    orders->lines.items = sorter.kept;
    orders->lines.count = orders->lines.capacity = sorter.count;
    jss_tell_tally(orders->import, &orders->sheet.reader.records, orders->repeats, false,
                   "rows that repeat a step, as for each material or booking, are read as one step",
                   NULL);
}

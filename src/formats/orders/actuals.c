/* The actuals that follow from a sheet of orders, and from what the problem knows already. */
#include "base/sort.h"
#include "formats/orders/orders.h"

/* What the problem already has of the step, or NULL. */
static const JssActualRow *known_actual(const JssOrders *orders, const JssOrderLine *line,
                                        int64_t step)
{
    const JssDocument *before = orders->import->before;
    int row = before ? jss_rows_find(&before->tables[JSS_ACTUALS],
                                     JSS_KEY(orders->orders.items[line->order].row.job, step))
                     : JSS_NONE;

    return row == JSS_NONE ? NULL : &before->tables[JSS_ACTUALS].actuals[row];
}

/* An actual with invented times would make its order late, and its machine set up for it. */
bool jss_is_left_out(const JssOrders *orders, const JssOrderLine *line, int64_t step)
{
    const JssReport *report =
        line->progress == JSS_FINISHED ? &orders->reports.items[line->report] : NULL;

    return line->progress == JSS_CANCELLED ||
           (report && report->start == JSS_NULL && report->end == JSS_NULL &&
            known_actual(orders, line, step) == NULL);
}

static int64_t finished_of(int64_t good, int64_t scrap)
{
    return jss_max(good, 0) + jss_max(scrap, 0);
}

/* The work that is left by the line's hours. JSS_NULL if it has none, or pieces that say more. */
static JssTime hours_left(const JssOrders *orders, const JssOrderLine *line)
{
    const JssReport *report =
        line->report == JSS_NONE ? NULL : &orders->reports.items[line->report];

    if (report == NULL || (line->quantity > 0 && finished_of(line->good, line->scrap) > 0))
        return JSS_NULL;
    return report->left != JSS_NULL || report->worked <= 0
               ? report->left
               : jss_max(0, line->duration - report->worked);
}

static void count_hours(const JssOrders *orders, JssOrderLine *line)
{
    JssTime left = hours_left(orders, line);

    if (line->progress != JSS_OPEN || left == JSS_NULL)
        return;
    if (left == 0 && !line->is_said_to_go_on) {
        line->progress = JSS_FINISHED;
    } else {
        line->duration = left;
        line->setup = left == 0 ? 0 : line->setup;
    }
}

static bool goes_by_pieces(const JssOrders *orders, const JssOrderLine *line)
{
    JssImport *import = orders->import;
    int32_t machine = jss_first_machine(import, line->place);
    const JssMachineRow *row =
        &import->document->tables[JSS_MACHINES].machines[jss_named(import, machine)->machine - 1];

    return jss_goes_by_pieces(row);
}

/* Returns whether all scrap is in actuals, from which a run will shorten the later steps. */
static bool find_finished(JssOrders *orders, JssOrderLine *lines, int count, int64_t quantity)
{
    int64_t scrapped = 0;
    bool is_tracked = true;

    for (int at = 0; at < count; at++) {
        JssOrderLine *line = &lines[at];
        int64_t pieces = line->quantity == quantity ? quantity - scrapped : line->quantity;
        int64_t finished = finished_of(line->good, line->scrap);

        count_hours(orders, line);
        is_tracked &= scrapped == 0 || line->quantity == quantity;
        if (line->progress < JSS_FINISHED && line->quantity > 0 && finished > 0 &&
            finished >= pieces)
            line->progress = JSS_FINISHED;
        if (line->scrap > 0 && line->progress != JSS_CANCELLED && quantity > 0) {
            is_tracked &= line->progress != JSS_OPEN && !jss_is_left_out(orders, line, line->step);
            scrapped = jss_min(quantity, scrapped + line->scrap);
        }
    }
    return is_tracked;
}

void jss_count_pieces_of(JssOrders *orders, JssOrderLine *lines, int count, JssJobRow *job)
{
    int64_t quantity = job->quantity;
    bool is_tracked = find_finished(orders, lines, count, quantity);
    int64_t scrapped = 0;
    int64_t earlier = 0; /* by the steps before this one */

    for (int at = 0; at < count; at++) {
        JssOrderLine *line = &lines[at];

        earlier = at > 0 && lines[at - 1].step == line->step ? earlier : scrapped;
        if (line->quantity <= 0 || line->progress == JSS_CANCELLED)
            continue;

        int64_t pieces = line->quantity - (line->quantity == quantity ? earlier : 0);
        JssTime whole = goes_by_pieces(orders, line)
                            ? jss_time_for_pieces(line->duration, pieces, line->quantity)
                            : line->duration;

        scrapped = jss_min(quantity, scrapped + jss_max(line->scrap, 0));
        line->duration = is_tracked ? line->duration : whole;
        if (line->progress == JSS_OPEN && pieces > 0)
            line->duration = jss_time_for_pieces(
                line->duration, pieces - finished_of(line->good, line->scrap), pieces);
        if (line->report != JSS_NONE) {
            orders->reports.items[line->report].whole = whole;
            orders->reports.items[line->report].pieces = pieces;
        }
        if (!is_tracked || line->quantity != quantity) {
            line->good = finished_of(line->good, line->scrap);
            line->scrap = JSS_NULL;
        }
    }
    if (!is_tracked)
        job->quantity -= scrapped;
}

/* JSS_NULL if the pieces say nothing. */
static JssTime remaining_after(const JssReport *report, int64_t good, int64_t scrap)
{
    int64_t finished = finished_of(good, scrap);

    return finished == 0 || report->pieces <= 0
               ? JSS_NULL
               : jss_time_for_pieces(report->whole, report->pieces - finished, report->pieces);
}

static bool has_time_left(const JssActualRow *known, JssTime now)
{
    return known->remaining != JSS_NULL &&
           (JssWide)jss_max(known->reported_at, known->start_time) + known->remaining > now;
}

/* Whether the floor has said more of a running step's progress than the line does. */
static bool knows_progress(const JssActualRow *known, const JssOrderLine *line,
                           const JssReport *report, JssTime now)
{
    return finished_of(known->good, known->scrap) >= finished_of(line->good, line->scrap) ||
           (has_time_left(known, now) &&
            known->remaining != remaining_after(report, known->good, known->scrap));
}

static void note_progress(const JssOrders *orders, JssActualRow *row, const JssActualRow *known,
                          const JssOrderLine *line, JssTime now)
{
    const JssReport *report = &orders->reports.items[line->report];
    bool is_running = row->end_time == JSS_NULL;

    if (is_running && hours_left(orders, line) != JSS_NULL &&
        !(known && (finished_of(known->good, known->scrap) > 0 || has_time_left(known, now)))) {
        row->remaining = jss_max(1, hours_left(orders, line));
        row->reported_at = now;
    } else if (known && !known->assumed &&
               (known->start_time == JSS_NULL) == (row->start_time == JSS_NULL) &&
               (is_running ? knows_progress(known, line, report, now) : line->scrap <= 0)) {
        row->remaining = known->remaining;
        row->reported_at = known->reported_at;
        row->good = is_running || known->end_time != JSS_NULL ? known->good : JSS_NULL;
        row->scrap = known->scrap;
    } else if (is_running ? finished_of(line->good, line->scrap) > 0 : line->scrap > 0) {
        row->good = line->good;
        row->scrap = line->scrap;
        row->remaining = is_running ? remaining_after(report, line->good, line->scrap) : JSS_NULL;
        row->reported_at = is_running ? now : JSS_NULL;
    }
}

static JssTime before_by(JssTime time, JssTime length)
{
    return time - jss_min(length, INT64_MAX + jss_min(time, 0));
}

/* An export's start includes the setup. The floor may have told the two apart. */
static void note_start(JssOrders *orders, JssActualRow *row, const JssActualRow *known,
                       const JssOrderLine *line, JssTime now)
{
    const JssReport *report = &orders->reports.items[line->report];
    bool has_worked = line->progress == JSS_FINISHED || finished_of(line->good, line->scrap) > 0 ||
                      report->worked > 0;

    if (known &&
        (row->end_time == JSS_NULL ||
         row->end_time >= jss_max(known->start_time, known->setup_start)) &&
        (report->start == JSS_NULL ||
         (!known->assumed && known->setup_start != JSS_NULL &&
          (known->start_time == JSS_NULL ||
           (report->start >= known->setup_start && report->start <= known->start_time))))) {
        row->setup_start = known->setup_start;
        row->start_time = known->start_time;
        if (row->start_time == JSS_NULL && has_worked)
            row->start_time =
                jss_max(known->setup_start,
                        before_by(row->end_time == JSS_NULL ? now : row->end_time, line->duration));
    } else if (report->start != JSS_NULL) {
        row->start_time = report->start;
        row->setup_start = has_worked ? JSS_NULL : report->start;
    } else {
        row->start_time =
            row->end_time == JSS_NULL ? now : before_by(row->end_time, line->duration);
        if (!has_worked && line->setup > 0)
            row->setup_start = before_by(now, line->setup);
        jss_tally(&orders->assumed_starts, line->line);
    }
}

/* A report from the floor may be newer than the export, and says more than a status does. */
static bool knows_better(const JssActualRow *known, const JssOrderLine *line,
                         const JssReport *report)
{
    if (known == NULL || known->end_time == JSS_NULL)
        return false;
    if (known->assumed)
        return line->progress == JSS_FINISHED && report->start == JSS_NULL &&
               report->end == JSS_NULL;
    return report->end == JSS_NULL;
}

void jss_note_actual(JssOrders *orders, const JssOrderLine *line, int64_t step)
{
    if (line->progress == JSS_OPEN)
        return;

    const JssReport *report = &orders->reports.items[line->report];
    const JssActualRow *known = known_actual(orders, line, step);
    JssTime now = jss_present_of(&orders->import->clock);
    JssPlacedActual actual = {{orders->orders.items[line->order].row.job, step, JSS_NULL, JSS_NULL,
                               report->end, JSS_NULL, false, JSS_NULL, JSS_NULL, JSS_NULL,
                               JSS_NULL},
                              line->place,
                              line->line};
    JssActualRow *row = &actual.row;

    if (report->machine != JSS_NONE)
        actual.place = (JssPlaceName){report->machine, false};
    if (known && (jss_stands_for_centre(orders->import, actual.place) ||
                  (report->machine == JSS_NONE && !known->assumed)))
        actual.place = (JssPlaceName){(int32_t)known->machine, false};
    if (knows_better(known, line, report)) {
        if (line->scrap <= jss_max(known->scrap, 0))
            return;
        actual.place = (JssPlaceName){(int32_t)known->machine, false};
        *row = *known;
        row->good = line->progress == JSS_FINISHED ? line->good : JSS_NULL;
        row->scrap = line->scrap;
    } else {
        note_start(orders, row, known, line, now);

        JssWide end =
            (JssWide)row->start_time + line->duration +
            (row->setup_start == JSS_NULL || row->setup_start == row->start_time ? line->setup : 0);

        if (line->progress == JSS_FINISHED && row->end_time == JSS_NULL)
            row->end_time = end < now ? (JssTime)end : jss_max(now, row->start_time);
        note_progress(orders, row, known, line, now);
    }
    JSS_PUSH(orders->host, orders->actuals, actual);
}

/* Those with a machine of their own go first among equals. */
static bool starts_sooner(const void *context, int32_t a, int32_t b)
{
    const JssOrders *orders = context;
    const JssPlacedActual *one = &orders->actuals.items[a];
    const JssPlacedActual *other = &orders->actuals.items[b];

    if (one->row.start_time != other->row.start_time)
        return one->row.start_time < other->row.start_time;
    return !jss_stands_for_centre(orders->import, one->place) &&
           jss_stands_for_centre(orders->import, other->place);
}

/* In a work centre, each goes to the machine that has been free for longest. */
void jss_add_actuals(JssOrders *orders)
{
    JssImport *import = orders->import;
    const JssRecords *records = &orders->sheet.reader.records;
    int32_t *order = jss_identity(orders->host, orders->actuals.count);
    int name_count = orders->actuals.count > 0 ? import->document->names.count : 0;
    JssTime *frees = JSS_NEW(orders->host, JssTime, name_count);
    JssTally chosen = {0};

    for (int name = 0; name < name_count; name++)
        frees[name] = INT64_MIN;
    jss_sort(orders->host, order, orders->actuals.count, starts_sooner, orders);
    for (int i = 0; i < orders->actuals.count; i++) {
        JssPlacedActual *actual = &orders->actuals.items[order[i]];
        int32_t best = jss_first_machine(import, actual->place);
        int count = 0;

        for (int32_t m = best; m != JSS_NONE;
             m = jss_next_machine(import, actual->place, m), count++)
            best = frees[m] < frees[best] ? m : best;
        if (count > 1)
            jss_tally(&chosen, actual->line);
        frees[best] = jss_max(frees[best],
                              actual->row.end_time == JSS_NULL ? INT64_MAX : actual->row.end_time);
        actual->row.machine = best;
        *(JssActualRow *)jss_document_add(import->document, JSS_ACTUALS) = actual->row;
    }
    import->given[JSS_ACTUALS] = ~0U;
    jss_tell_tally(import, records, orders->assumed_starts, false,
                   "a step has begun at no given time: it is taken to begin now, or its duration "
                   "before its end",
                   NULL);
    jss_tell_tally(import, records, chosen, false,
                   "a step has begun in a work centre, and is taken to be on a free machine of it",
                   "A column Actual Machine says on which.");
}

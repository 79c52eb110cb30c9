/* How far the steps of a sheet of orders have come, and the actuals that follow from it. */
#include <string.h>

#include "base/sort.h"
#include "formats/orders/orders.h"

/* By progress. The first word of each is the one that the option statuses takes. */
static const char *const status_words[] = {
    " open released rel planned plan firm firmplanned firmed new created crtd waiting ready queued"
    " pending notstarted scheduled offen frei freigegeben eroeffnet eroef geplant"
    " eingeplant angelegt neu wartend bereit nichtbegonnen ",
    " running started inprogress inprocess inwork wip active partial partiallycomplete"
    " partiallyconfirmed pcnf begonnen angefangen gestartet inarbeit inbearbeitung laeuft laufend"
    " aktiv teilfertig teilrueckgemeldet truec ",
    " done complete completed finished closed ended cnf teco fertig fertiggemeldet abgeschlossen"
    " erledigt beendet rueckgemeldet rueck tabg ",
    " cancelled canceled void voided deleted dlt scrapped aborted storniert storno geloescht"
    " abgebrochen "};

static int progress_named(const JssWords *words, int first, int end)
{
    for (int progress = 0; progress < JSS_LENGTH(status_words); progress++)
        if (first < end && jss_lists_words(status_words[progress], words, first, end))
            return progress;
    return JSS_NONE;
}

/* SAP lists several codes in capitals, of which the furthest counts: "REL PCNF PRT". */
static int find_progress(const char *cell)
{
    JssWords words = jss_split_words(cell);
    int progress = progress_named(&words, 0, words.count);
    bool has_codes = progress == JSS_NONE && strpbrk(cell, "abcdefghijklmnopqrstuvwxyz") == NULL;

    for (int w = 0; w < words.count && has_codes; w++)
        if (jss_lists_words(" crtd rel pcnf cnf teco dlt eroef frei truec rueck tabg ", &words, w,
                            w + 1))
            progress = (int)jss_max(progress, progress_named(&words, w, w + 1));
    return progress;
}

static JssStepStatus read_status(JssOrders *orders, JssField field)
{
    const JssKeyValues *mapping = &orders->import->options.statuses;
    const char *cell = jss_field_text(&orders->sheet, field);
    const char *word = cell;

    if (jss_is_blank(cell))
        return JSS_OPEN;
    for (int i = 0; i < mapping->count && word == cell; i++, jss_work(orders->host, 8))
        word = jss_have_same_words(cell, mapping->items[i].key) ? mapping->items[i].value : cell;

    int progress = find_progress(word);
    JssText *unknown = &orders->unknown_statuses;
    const char *listed = progress == JSS_NONE ? strstr(unknown->data, cell) : NULL;

    while (listed && (listed == unknown->data || listed[-1] != '"' || listed[strlen(cell)] != '"'))
        listed = strstr(listed + 1, cell);
    if (progress == JSS_NONE && listed == NULL)
        jss_list_name(unknown, cell);
    return progress == JSS_NONE ? JSS_OPEN : (JssStepStatus)progress;
}

/* The tick that has begun, unless the plan is to begin at another time. */
static JssTime present_of(const JssSheetClock *clock)
{
    return clock->is_start_given || clock->origin == JSS_NULL ? clock->start
                                                              : jss_tick_of(clock, clock->now);
}

static void read_times(JssOrders *orders, JssReport *report)
{
    JssOrderSheet *sheet = &orders->sheet;
    JssSheetColumn *end = &sheet->columns[JSS_ACTUAL_END_FIELD];
    JssTime now = present_of(&orders->import->clock);

    report->start = jss_cell_moment(&sheet->reader, &sheet->columns[JSS_ACTUAL_START_FIELD]);
    report->end = jss_cell_moment(&sheet->reader, end);

    /* What has ended today, by its date alone, has not ended tonight. */
    if (report->end > now && !end->has_times_of_day &&
        (JssWide)report->end - now <= JSS_DAY / orders->import->clock.tick)
        report->end = jss_max(now, report->start);
    if (report->end != JSS_NULL && report->end < report->start)
        jss_refuse_cell(&sheet->reader, end, "is before its start", "Correct one of them.");
}

void jss_read_progress(JssOrders *orders, JssOrderLine *line, int64_t quantity)
{
    const JssOrderSheet *sheet = &orders->sheet;
    JssStepStatus of_order = read_status(orders, JSS_ORDER_STATUS_FIELD);
    JssStepStatus progress = read_status(orders, JSS_STATUS_FIELD);
    int64_t done = jss_read_quantity(orders, JSS_QUANTITY_DONE_FIELD);
    JssReport report = {.remaining = JSS_NULL, .machine = JSS_NONE};

    line->is_said_to_run = progress == JSS_BEGUN;
    read_times(orders, &report);
    if (jss_is_filled(sheet, JSS_ACTUAL_MACHINE_FIELD))
        report.machine = jss_cell_name(&sheet->reader, &sheet->columns[JSS_ACTUAL_MACHINE_FIELD]);
    progress = of_order >= JSS_FINISHED && of_order > progress ? of_order : progress;
    if (progress < JSS_FINISHED && (report.end != JSS_NULL || (quantity > 0 && done >= quantity)))
        progress = JSS_FINISHED;
    if (progress == JSS_OPEN && report.start != JSS_NULL)
        progress = JSS_BEGUN;
    if (progress < JSS_FINISHED && done > 0 && quantity > 0) {
        report.remaining =
            (JssTime)(((JssWide)line->duration * (quantity - done) + quantity - 1) / quantity);
        line->duration = progress == JSS_OPEN ? report.remaining : line->duration;
    }
    line->progress = (uint8_t)progress;
    line->report = progress == JSS_OPEN ? JSS_NONE : orders->reports.count;
    if (progress != JSS_OPEN)
        JSS_PUSH(orders->host, orders->reports, report);
}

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
    JssTime now = present_of(&orders->import->clock);
    JssPlacedActual actual = {{orders->orders.items[line->order].row.job, step, JSS_NULL,
                               report->start, report->end, report->remaining, .assumed = false},
                              line->place,
                              line->line};
    JssActualRow *row = &actual.row;

    if (knows_better(known, line, report))
        return;
    if (report->machine != JSS_NONE)
        actual.place = (JssPlaceName){report->machine, false};
    if (known && (jss_stands_for_centre(orders->import, actual.place) ||
                  (report->machine == JSS_NONE && !known->assumed)))
        actual.place = (JssPlaceName){(int32_t)known->machine, false};
    if (row->start_time == JSS_NULL && known &&
        (row->end_time == JSS_NULL || row->end_time >= known->start_time))
        row->start_time = known->start_time;
    if (row->start_time == JSS_NULL) {
        row->start_time =
            row->end_time == JSS_NULL
                ? now
                : row->end_time - jss_min(line->duration, INT64_MAX + jss_min(row->end_time, 0));
        jss_tally(&orders->assumed_starts, line->line);
    }
    if (line->progress == JSS_FINISHED && row->end_time == JSS_NULL)
        row->end_time = (JssWide)row->start_time + line->duration < now
                            ? row->start_time + line->duration
                            : jss_max(now, row->start_time);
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

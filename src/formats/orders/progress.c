/* What a sheet of orders says of how far its steps have come. */
#include <string.h>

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

static void read_times(JssOrders *orders, JssReport *report)
{
    JssOrderSheet *sheet = &orders->sheet;
    JssSheetColumn *end = &sheet->columns[JSS_ACTUAL_END_FIELD];
    JssTime now = jss_present_of(&orders->import->clock);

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
    JssReport report = {.machine = JSS_NONE};

    line->quantity = quantity;
    line->good = jss_read_quantity(orders, JSS_QUANTITY_DONE_FIELD);
    line->scrap = sheet->columns[JSS_SCRAP_FIELD].unit.is_percent
                      ? JSS_NULL
                      : jss_read_quantity(orders, JSS_SCRAP_FIELD);
    line->is_said_to_run = progress == JSS_BEGUN;
    read_times(orders, &report);
    if (jss_is_filled(sheet, JSS_ACTUAL_MACHINE_FIELD))
        report.machine = jss_cell_name(&sheet->reader, &sheet->columns[JSS_ACTUAL_MACHINE_FIELD]);
    progress = of_order >= JSS_FINISHED && of_order > progress ? of_order : progress;
    if (progress < JSS_FINISHED && report.end != JSS_NULL)
        progress = JSS_FINISHED;
    if (progress == JSS_OPEN && report.start != JSS_NULL)
        progress = JSS_BEGUN;
    line->progress = (uint8_t)progress;
    line->report = JSS_NONE;
    if (progress == JSS_OPEN && line->good <= 0 && line->scrap <= 0)
        return;
    line->report = orders->reports.count;
    JSS_PUSH(orders->host, orders->reports, report);
}

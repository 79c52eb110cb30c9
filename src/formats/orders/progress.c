/* What a sheet of orders says of how far its steps have come. */
#include <string.h>

#include "formats/orders/orders.h"

/* By progress. The first word of each is the one that the option statuses takes. */
static const char *const status_words[] = {
    " open released rel planned plan firm firmplanned firmed new created crtd waiting ready queued"
    " pending notstarted scheduled offen frei freigegeben eroeffnet eroef geplant"
    " eingeplant angelegt neu wartend bereit nichtbegonnen draft submitted todo blocked"
    " waitingforanotherwo waitingforcomponents materialtransferred unreleased"
    " ordered bestellt purchaseorder toreceive toreceiveandbill partiallyreceived ",
    " running started progress inprogress workinprogress inprocess inwork wip active partial "
    "partiallycomplete"
    " partiallyconfirmed pcnf begonnen angefangen gestartet inarbeit inbearbeitung laeuft laufend"
    " aktiv teilfertig teilrueckgemeldet truec ",
    " done complete completed finished closed ended cnf teco fertig fertiggemeldet abgeschlossen"
    " erledigt beendet rueckgemeldet rueck tabg toclose dlv clsd received delivered"
    " geliefert ",
    (" cancelled canceled cancel void voided deleted dlt scrapped aborted storniert storno"
     " geloescht abgebrochen ")};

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
        if (jss_lists_words(" crtd rel pcnf cnf teco dlv clsd dlt eroef frei truec rueck tabg ",
                            &words, w, w + 1))
            progress = (int)jss_max(progress, progress_named(&words, w, w + 1));
    return progress;
}

JssStepStatus jss_read_status(const JssExportSheet *sheet, JssField field)
{
    const JssKeyValues *mapping = &sheet->reader.import->options.statuses;
    const char *cell = jss_field_text(sheet, field);
    const char *word = cell;

    if (jss_is_blank(cell))
        return JSS_OPEN;
    for (int i = 0; i < mapping->count && word == cell; i++, jss_work(sheet->reader.host, 8))
        word = jss_have_same_words(cell, mapping->items[i].key) ? mapping->items[i].value : cell;

    int progress = find_progress(word);

    if (progress == JSS_NONE)
        jss_ask_of_cell(&sheet->reader, &sheet->columns[field], "is an unknown status",
                        (JssImportQuestion){.option = "statuses",
                                            .key = cell,
                                            .answers = {"open", "running", "done", "cancelled"}});
    return progress == JSS_NONE ? JSS_OPEN : (JssStepStatus)progress;
}

static JssTime read_hours(const JssExportSheet *sheet, JssField field)
{
    return jss_is_filled(sheet, field) ? jss_length_ticks(&sheet->reader, &sheet->columns[field],
                                                          jss_read_field_length(sheet, field))
                                       : JSS_NULL;
}

static void read_times(JssOrders *orders, JssReport *report)
{
    JssExportSheet *sheet = &orders->sheet;
    JssSheetColumn *end = &sheet->columns[JSS_ACTUAL_END_FIELD];
    JssTime now = jss_present_of(&orders->import->clock);

    report->start = jss_cell_moment(&sheet->reader, &sheet->columns[JSS_ACTUAL_START_FIELD]);
    report->end = jss_cell_moment(&sheet->reader, end);

    /* What has ended today, by its date alone, has not ended tonight. */
    if (report->end > now && !end->has_times_of_day &&
        (JssWide)report->end - now <= JSS_DAY / orders->import->clock.tick)
        report->end = jss_max(now, report->start);
    if (report->end != JSS_NULL && report->end < report->start &&
        orders->import->questions.count == 0)
        jss_refuse_cell(&sheet->reader, end, "is before its start", "Correct one of them.");
}

void jss_read_progress(JssOrders *orders, JssOrderLine *line, int64_t quantity)
{
    const JssExportSheet *sheet = &orders->sheet;
    JssStepStatus of_order = (JssStepStatus)jss_max(jss_read_status(sheet, JSS_ORDER_STATUS_FIELD),
                                                    orders->orders.items[line->order].progress);
    JssStepStatus progress = jss_read_status(sheet, JSS_STATUS_FIELD);
    JssReport report = {.worked = read_hours(sheet, JSS_WORKED_FIELD),
                        .left = read_hours(sheet, JSS_REMAINING_FIELD),
                        .machine = JSS_NONE};

    /* Some systems leave what remains at 0 until the first booking. */
    report.left = report.left == 0 && report.worked <= 0 ? JSS_NULL : report.left;
    line->quantity = quantity;
    line->good = jss_read_quantity(sheet, JSS_QUANTITY_DONE_FIELD);
    line->scrap = jss_read_quantity(sheet, JSS_SCRAP_FIELD);
    if (jss_lists_text(JSS_YES_WORDS "1 ", jss_field_text(sheet, JSS_COMPLETE_FIELD)))
        progress = (JssStepStatus)jss_max(progress, JSS_FINISHED);
    line->is_said_to_run = progress == JSS_BEGUN;
    line->is_said_to_go_on = progress < JSS_FINISHED && (jss_is_filled(sheet, JSS_STATUS_FIELD) ||
                                                         jss_is_filled(sheet, JSS_COMPLETE_FIELD));
    orders->has_active_orders |=
        line->is_said_to_run &&
        jss_lists_text(" active aktiv ", jss_field_text(sheet, JSS_STATUS_FIELD));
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
    if (progress == JSS_OPEN && line->good <= 0 && line->scrap <= 0 && report.worked <= 0 &&
        report.left == JSS_NULL)
        return;
    line->report = orders->reports.count;
    JSS_PUSH(orders->host, orders->reports, report);
}

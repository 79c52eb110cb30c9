#include "formats/sheets/header.h"

#include <string.h>

#include "formats/sheets/samples.h"

typedef struct Heading {
    JssWords words;
    JssSample sample;
    bool is_taken;
} Heading;

typedef struct Header {
    JssExportSheet *sheet;
    JssSheetReader *reader;
    Heading *headings;
    int count;
} Header;

static _Noreturn void refuse_column(const Header *header, int column, const char *complaint,
                                    const char *hint)
{
    jss_refuse_record(&header->reader->records, header->reader->header_line, column, complaint,
                      hint);
}

static void take(Header *header, int column, JssField field, JssUnit unit)
{
    JssSheetColumn *taken = &header->sheet->columns[field];

    if (jss_has_column(taken))
        jss_refuse_twin_column(header->reader, column, jss_fields[field].name);
    *taken = jss_column_create(header->reader, column, jss_fields[field].name);
    taken->unit = unit;
    header->headings[column].is_taken = true;
}

/* The header is the current record, and is so again afterwards. */
static Header read_headings(JssExportSheet *sheet, const JssHeaderFind *find)
{
    JssSheetReader *reader = &sheet->reader;
    JssRecords *records = &reader->records;
    Header header = {sheet, reader, JSS_NEW(reader->host, Heading, reader->header_width),
                     reader->header_width};

    for (int c = 0; c < header.count; c++)
        header.headings[c].words =
            jss_split_heading(*jss_record_text(records, c)
                                  ? jss_format(reader->host, "%s", jss_record_text(records, c))
                                  : "");

    const JssSample *samples = jss_take_samples(records);

    for (int c = 0; c < header.count; c++)
        header.headings[c].sample = samples[c];
    jss_go_to_header(records, find);
    return header;
}

/* One that this listing does not read is meant for another sheet. */
static void take_mapped(Header *header)
{
    JssHost *host = header->reader->host;
    const JssKeyValues *mapping = &header->reader->import->options.columns;

    for (int c = 0; c < header->count; c++) {
        JssUnit unit;
        int field = jss_mapped_field(mapping, &header->headings[c].words, &unit);

        if (field != JSS_NONE && field != JSS_FIELD_COUNT &&
            !(jss_listings[header->sheet->listing].fields >> field & 1))
            continue;
        header->headings[c].is_taken = field != JSS_NONE;
        if (field == JSS_FIELD_COUNT)
            jss_list_name(&header->sheet->ignored, header->headings[c].words.text);
        else if (field != JSS_NONE)
            take(header, c, field, unit);
        jss_work(host, 16 * mapping->count);
    }
}

/* Among our own headings, each goes before its synonyms. A weight in kilograms is none of ours. */
static int rank_of(const Header *header, int column, JssField field, JssUnit *unit)
{
    const Heading *heading = &header->headings[column];

    if (heading->is_taken || heading->words.count == 0)
        return JSS_NONE;
    jss_work(header->reader->host, 16 * heading->words.count);
    *unit = (JssUnit){0};
    jss_read_bracket(&heading->words, unit);
    if (header->sheet->has_own_headings && jss_own_field(&heading->words) == (int)field &&
        !(field == JSS_WEIGHT_FIELD && unit->is_mass) &&
        !(field == JSS_DURATION_FIELD && jss_is_for_pieces(unit)))
        return 0;

    int rank = jss_match_heading(&heading->words, field, unit);

    if (rank == JSS_NONE || !jss_sample_fits(&heading->sample, &heading->words, field, unit))
        return JSS_NONE;

    /* A bill's "Seq" or "Pos" numbers its lines. The scrap of an order is pieces. */
    if ((field == JSS_STEP_FIELD && header->sheet->listing == JSS_BILL_LISTING &&
         jss_lists_words(" seq sequence pos position folge ", &heading->words, 0, 1)) ||
        (field == JSS_SCRAP_FIELD && header->sheet->listing == JSS_STEP_LISTING &&
         unit->is_percent))
        return JSS_NONE;

    /* SAP's "Item" is the number of a line. Of "Run" and "Run Hrs", the second says more. */
    if (field == JSS_PART_FIELD && heading->sample.small_count > 0 &&
        heading->sample.small_count == heading->sample.count)
        rank += 1 << 20;
    return 1 + 2 * rank + (unit->time == 0);
}

static void take_best(Header *header, JssField field)
{
    int best = JSS_NONE;
    int best_rank = INT32_MAX;
    int twin = JSS_NONE;
    JssUnit best_unit = {0};

    for (int c = 0; c < header->count && !jss_has_field(header->sheet, field); c++) {
        JssUnit unit;
        int rank = rank_of(header, c, field, &unit);

        if (rank != JSS_NONE && rank < best_rank) {
            best = c;
            best_rank = rank;
            best_unit = unit;
            twin = JSS_NONE;
        } else if (rank == best_rank && strcmp(header->headings[c].words.letters,
                                               header->headings[best].words.letters) == 0) {
            twin = c;
        }
    }
    if (twin != JSS_NONE && field != JSS_DESCRIPTION_FIELD && field != JSS_STEP_DESCRIPTION_FIELD)
        jss_refuse_twin_column(header->reader, twin, jss_fields[field].name);
    if (best != JSS_NONE)
        take(header, best, field, best_unit);
}

static bool is_unit_of_time(const char *cell)
{
    JssUnit unit = jss_text_unit(cell);

    return unit.time > 0 && !unit.has_other_words;
}

static void set_partner(JssSheetColumn *column, Header *header, int partner)
{
    column->partner = partner;
    column->partner_heading = header->headings[partner].words.text;
    header->headings[partner].is_taken = true;
}

/* A length may have its unit in the next column, and a date its time of day in any. */
static void find_partner(Header *header, JssField field)
{
    JssSheetColumn *column = &header->sheet->columns[field];
    const JssSheetColumn *units = &header->sheet->columns[JSS_TIME_UNIT_FIELD];
    int next = column->index + 1;
    JssUnit unit;

    if (jss_fields[field].kind == JSS_LENGTH_KIND && column->unit.time == 0) {
        if (next < header->count && !header->headings[next].is_taken &&
            is_unit_of_time(header->headings[next].sample.first))
            set_partner(column, header, next);
        else if (jss_has_column(units) && field != JSS_OUTSIDE_FIELD)
            set_partner(column, header, units->index);
    }
    for (int c = 0; c < header->count && jss_fields[field].kind == JSS_MOMENT_KIND; c++)
        if (column->partner == JSS_NONE && jss_names_time_of_day(&header->headings[c].words) &&
            strncmp(header->headings[c].words.letters,
                    header->headings[column->index].words.letters, 3) == 0 &&
            !header->headings[c].is_taken &&
            jss_match_heading(&header->headings[c].words, field, &unit) != JSS_NONE)
            set_partner(column, header, c);
}

/* "Batch Size" is the pieces of a cycle only beside a time that calls itself one. */
static bool has_cycle_time(const Header *header)
{
    for (int c = 0; c < header->count; c++) {
        const char *letters = header->headings[c].words.letters;

        if (header->headings[c].is_taken &&
            (strstr(letters, "cycle") || strstr(letters, "zyklus") || strstr(letters, "takt")))
            return true;
    }
    return false;
}

static void take_as(Header *header, JssField field, JssField other)
{
    JssSheetColumn *columns = header->sheet->columns;

    if (jss_has_column(&columns[field]) || field == other)
        return;
    take_best(header, other);
    if (jss_has_column(&columns[other])) {
        columns[field] = columns[other];
        columns[field].name = jss_fields[field].name;
        columns[other].index = JSS_NONE;
    }
}

/* In a bill from Odoo or ERPNext, a plain quantity is that of the parent. */
static void take_synonyms(Header *header)
{
    JssExportSheet *sheet = header->sheet;
    const JssListingShape *shape = &jss_listings[sheet->listing];

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        if (shape->fields >> field & 1 &&
            (field != JSS_CYCLE_QUANTITY_FIELD || has_cycle_time(header)))
            take_best(header, field);
    for (int i = 0; i < JSS_LENGTH(shape->stand_ins); i++)
        take_as(header, shape->stand_ins[i][0], shape->stand_ins[i][1]);
    if (jss_lists_text(" bomlinesperquantity qtyitems ", sheet->columns[JSS_USAGE_FIELD].heading))
        take_as(header, JSS_BASE_QUANTITY_FIELD, JSS_QUANTITY_FIELD);
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        if (jss_has_field(sheet, field))
            find_partner(header, field);
    for (int c = 0; c < header->count; c++)
        if (!header->headings[c].is_taken && *header->headings[c].words.text != '\0')
            jss_list_name(&sheet->ignored, header->headings[c].words.text);
}

static bool has_quantities(const JssExportSheet *sheet)
{
    return jss_has_field(sheet, JSS_QUANTITY_FIELD) || sheet->listing == JSS_ROUTING_LISTING ||
           sheet->reader.import->listed_fields & JSS_FIELD(QUANTITY);
}

static void require_fields(const Header *header)
{
    const JssField others[] = {jss_listings[header->sheet->listing].key, JSS_STEP_FIELD,
                               JSS_CENTRE_FIELD, JSS_PIECE_TIME_FIELD};
    static const char *const examples[] = {
        "Work Order or Auftrag", NULL, "Work Center or Arbeitsplatz", "Run Hrs/Pc or Dauer (min)"};
    const JssExportSheet *sheet = header->sheet;
    JssHost *host = header->reader->host;
    JssText missing = jss_text_create(host);
    JssField first = JSS_FIELD_COUNT;

    for (JssField field = 0; field < JSS_REQUIRED_FIELD_COUNT; field++)
        if (examples[field] && !jss_has_field(sheet, field) &&
            !jss_has_field(sheet, others[field])) {
            jss_list_name(&missing, jss_fields[field].name);
            first = first == JSS_FIELD_COUNT ? field : first;
        }
    if (first != JSS_FIELD_COUNT)
        refuse_column(header, header->count, jss_format(host, "has no column %s", missing.data),
                      jss_format(host,
                                 "Add one such as %s, or map yours: {\"columns\": {\"Heading\": "
                                 "\"%s\"}}.%s%s",
                                 examples[first], jss_fields[first].name,
                                 sheet->ignored.length ? " These are not read: " : "",
                                 sheet->ignored.data));
    if (jss_has_field(sheet, JSS_PIECE_TIME_FIELD) && !has_quantities(sheet))
        refuse_column(header, sheet->columns[JSS_PIECE_TIME_FIELD].index,
                      jss_format(host,
                                 "has no column \"quantity\", but \"%s\" is a time for each piece",
                                 sheet->columns[JSS_PIECE_TIME_FIELD].heading),
                      "Add the quantity, or give the time for the whole lot.");
}

static bool is_length(JssField field)
{
    return jss_fields[field].kind == JSS_LENGTH_KIND;
}

/* The unit of a column is then that of its heading and of this cell together. */
static void read_units(JssExportSheet *sheet)
{
    JssSheetColumn *columns = sheet->columns;

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++) {
        JssWords words = jss_split_words(jss_field_text(sheet, field));
        JssUnit unit = columns[field].unit;

        if (words.count == 0)
            continue;
        jss_read_unit_words(&words, 0, words.count, &unit);
        columns[field].unit = unit;
        columns[field].heading =
            jss_format(sheet->reader.host, "%s (%s)", columns[field].heading, words.text);
    }
    if (columns[JSS_WEIGHT_FIELD].unit.is_mass) {
        jss_list_name(&sheet->ignored, columns[JSS_WEIGHT_FIELD].heading);
        columns[JSS_WEIGHT_FIELD].index = JSS_NONE;
    }
}

/* A row of units or a base quantity may turn out a duration to be for pieces. */
static void find_piece_time(JssExportSheet *sheet)
{
    JssSheetColumn *duration = &sheet->columns[JSS_DURATION_FIELD];
    JssSheetColumn *piece_time = &sheet->columns[JSS_PIECE_TIME_FIELD];

    if (jss_has_column(duration) && !jss_has_column(piece_time) &&
        (jss_is_for_pieces(&duration->unit) || ((jss_has_field(sheet, JSS_BASE_QUANTITY_FIELD) ||
                                                 jss_has_field(sheet, JSS_CYCLE_QUANTITY_FIELD)) &&
                                                !duration->unit.is_for_lot))) {
        *piece_time = *duration;
        piece_time->name = jss_fields[JSS_PIECE_TIME_FIELD].name;
        duration->index = JSS_NONE;
    } else if (jss_has_column(duration) && jss_has_column(piece_time) && !has_quantities(sheet)) {
        jss_list_name(&sheet->ignored, piece_time->heading);
        piece_time->index = JSS_NONE;
    }
}

/* SAP's "Work" is in hours. What has been worked is in the unit of what there is to do. */
static int64_t usual_unit(const JssExportSheet *sheet, JssField field)
{
    const JssSheetColumn *duration = &sheet->columns[JSS_DURATION_FIELD];

    if (field == JSS_WORKED_FIELD || field == JSS_REMAINING_FIELD)
        return jss_has_column(duration) && duration->partner == JSS_NONE ? duration->unit.time : 0;
    return field == JSS_OUTSIDE_FIELD || field == JSS_LEAD_TIME_FIELD       ? JSS_DAY
           : jss_lists_text(" work arbeit ", sheet->columns[field].heading) ? JSS_HOUR
                                                                            : 0;
}

/* Without a unit, a length is in ticks under our own headings, and else in minutes. */
static void settle_units(JssExportSheet *sheet)
{
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++) {
        JssSheetColumn *column = &sheet->columns[field];
        JssUnit *unit = &column->unit;

        if (!jss_has_column(column) || jss_fields[field].kind < JSS_LENGTH_KIND)
            continue;
        if (is_length(field) && unit->has_other_words && unit->time == 0 && !unit->is_per_other) {
            unit->has_other_words = false;
            if (column->partner == JSS_NONE)
                jss_ask_for_unit(sheet, field, "names an unknown unit");
        }
        jss_check_unit(&sheet->reader, column, !is_length(field));
        if (is_length(field) && field != JSS_PIECE_TIME_FIELD && jss_is_for_pieces(unit))
            jss_refuse_record(&sheet->reader.records, sheet->reader.header_line, column->index,
                              jss_format(sheet->reader.host,
                                         "has the %s \"%s\", which is for each piece", column->name,
                                         column->heading),
                              "Give it for the whole lot, or ignore it with the option columns.");
        JssWords heading = jss_split_heading(column->heading);

        column->counts_ticks =
            unit->is_ticks || (sheet->has_own_headings && jss_own_field(&heading) == (int)field &&
                               column->partner == JSS_NONE);
        column->ends_day = (field == JSS_DUE_FIELD && sheet->listing != JSS_PURCHASE_LISTING) ||
                           field == JSS_ACTUAL_END_FIELD;
        if (!is_length(field) || unit->time > 0 || column->counts_ticks)
            continue;
        column->has_guessed_unit = usual_unit(sheet, field) == 0;
        unit->time = column->has_guessed_unit ? JSS_MINUTE : usual_unit(sheet, field);
    }
}

void jss_ask_for_unit(const JssExportSheet *sheet, JssField field, const char *complaint)
{
    static const char *const units[] = {"h", "min", "s", "d"};
    const JssSheetColumn *column = &sheet->columns[field];
    JssHost *host = sheet->reader.host;
    JssImportQuestion question = {
        .option = "columns", .key = jss_format(host, "%s", jss_host_text(host, column->heading))};
    const char *per = column->unit.per > 1 ? jss_format(host, "/%d", (int)column->unit.per) : "";

    question.text = jss_format(host, "The column \"%s\" %s.", question.key, complaint);
    for (int i = 0; i < JSS_LENGTH(units); i++)
        question.answers[i] = jss_format(host, "%s (%s%s)", jss_fields[field].name, units[i], per);
    jss_ask(sheet->reader.import, question);
}

/* A routing's only time is mostly for one piece, even if its heading does not say so. */
static void ask_for_pieces(const JssExportSheet *sheet)
{
    static const char *const answers[][4] = {
        {"piece_time (h)", "duration (h/lot)", "piece_time (min)", "duration (min/lot)"},
        {"piece_time", "duration (total)"}};
    const JssSheetColumn *column = &sheet->columns[JSS_DURATION_FIELD];
    const char *const *own = answers[!column->has_guessed_unit || column->partner != JSS_NONE];
    JssHost *host = sheet->reader.host;
    const char *heading = jss_format(host, "%s", jss_host_text(host, column->heading));

    if (jss_has_column(column) && !column->unit.is_for_lot &&
        !jss_has_field(sheet, JSS_PIECE_TIME_FIELD))
        jss_ask(sheet->reader.import,
                (JssImportQuestion){
                    jss_format(
                        host,
                        "The routings' column \"%s\" could be for one piece or for a whole order.",
                        heading),
                    "columns",
                    heading,
                    {own[0], own[1], own[2], own[3]}});
}

void jss_read_header(JssExportSheet *sheet, const JssHeaderFind *find)
{
    JssSheetReader *reader = &sheet->reader;

    jss_begin_body(reader);
    sheet->ignored = jss_text_create(reader->host);
    sheet->listing = find->listing == JSS_LISTING_COUNT ? JSS_STEP_LISTING : find->listing;
    sheet->has_own_headings = jss_has_own_headings(find);
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        sheet->columns[field] = jss_column_create(reader, JSS_NONE, jss_fields[field].name);

    Header header = read_headings(sheet, find);

    take_mapped(&header);
    take_synonyms(&header);
    if (jss_lists_steps(find->listing) && jss_next_filled_row(reader) &&
        jss_is_row_of_units(sheet)) {
        read_units(sheet);
        reader->body = reader->records.next;
    }
    find_piece_time(sheet);
    if (jss_lists_steps(sheet->listing))
        require_fields(&header);
    settle_units(sheet);
    if (sheet->listing == JSS_ROUTING_LISTING)
        ask_for_pieces(sheet);
}

#include "formats/sheets/header.h"

#include <string.h>

typedef struct Heading {
    JssWords words;
    const char *sample; /* its cell in the first row that has a digit */
    bool is_taken;
} Heading;

typedef struct Header {
    JssOrderSheet *sheet;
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
static Header read_headings(JssOrderSheet *sheet, const JssHeaderFind *find)
{
    JssSheetReader *reader = &sheet->reader;
    JssRecords *records = &reader->records;
    Header header = {sheet, reader, JSS_NEW(reader->host, Heading, reader->header_width),
                     reader->header_width};
    bool has_digit = false;

    for (int c = 0; c < header.count; c++)
        header.headings[c].words =
            jss_split_words(jss_format(reader->host, "%s", jss_record_text(records, c)));
    for (int i = 0; i < JSS_MOST_TITLE_RECORDS && !has_digit && jss_read_record(records); i++)
        for (int c = 0; c < records->width; c++)
            has_digit |= strspn(jss_record_text(records, c), JSS_DIGITS) > 0;
    for (int c = 0; c < header.count; c++)
        header.headings[c].sample =
            jss_format(reader->host, "%s", has_digit ? jss_record_text(records, c) : "");
    jss_go_to_header(records, find);
    return header;
}

static void take_mapped(Header *header)
{
    JssHost *host = header->reader->host;
    const JssKeyValues *mapping = &header->reader->import->options.columns;

    for (const JssKeyValue *pair = mapping->items; pair < mapping->items + mapping->count; pair++) {
        JssWords name = jss_split_words(pair->value ? pair->value : "ignore");
        JssText known = jss_text_create(host);
        JssUnit unit;
        int c = 0;

        while (c < header->count && !jss_have_same_words(header->headings[c].words.text, pair->key))
            c++;
        jss_work(host, 16 * c);
        if (c == header->count)
            refuse_column(
                header, 0,
                jss_format(host, "has no column \"%s\", which the option columns names", pair->key),
                "Its keys are the sheet's headings: {\"Ticket\": \"job\"}.");
        for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
            jss_text_add(&known, "%s, ", jss_fields[field].name);
        if (jss_field_by_name(&name, &unit) == JSS_NONE && strcmp(name.letters, "ignore") != 0)
            refuse_column(header, c,
                          jss_format(host, "cannot have its column \"%s\" read as \"%s\"",
                                     pair->key, pair->value),
                          jss_format(host,
                                     "Use one of %sor null to ignore it. A unit may follow "
                                     "in brackets.",
                                     known.data));
    }
    for (int c = 0; c < header->count; c++) {
        JssUnit unit;
        int field = jss_mapped_field(mapping, &header->headings[c].words, &unit);

        header->headings[c].is_taken = field != JSS_NONE;
        if (field == JSS_FIELD_COUNT)
            jss_list_name(&header->sheet->ignored, header->headings[c].words.text);
        else if (field != JSS_NONE)
            take(header, c, field, unit);
        jss_work(host, 16 * mapping->count);
    }
}

/* A weight in kilograms is none of ours, and a duration may be for each piece. */
static void take_csv_headings(Header *header)
{
    unsigned mapped = 0;

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        mapped |= (unsigned)jss_has_field(header->sheet, field) << field;
    for (int c = 0; c < header->count; c++) {
        const Heading *heading = &header->headings[c];
        int field = heading->is_taken ? JSS_NONE : jss_csv_field(heading->words.text);
        JssUnit unit = {0};

        jss_read_bracket(&heading->words, &unit);
        if (field == JSS_DURATION_FIELD && jss_is_for_pieces(&unit))
            field = JSS_PIECE_TIME_FIELD;
        if (field != JSS_NONE && !(mapped >> field & 1) &&
            !(field == JSS_WEIGHT_FIELD && unit.is_mass))
            take(header, c, field, unit);
    }
}

/* "Operation" may hold a step's name, so a column without digits is the last choice for a step. */
static int rank_of(const Header *header, int column, JssField field, JssUnit *unit)
{
    const Heading *heading = &header->headings[column];
    int rank = heading->is_taken || heading->words.count == 0
                   ? JSS_NONE
                   : jss_match_heading(&heading->words, field, unit);

    jss_work(header->reader->host, 16 * heading->words.count);
    if (rank != JSS_NONE && field == JSS_STEP_FIELD && strpbrk(heading->sample, JSS_DIGITS) == NULL)
        rank += 1 << 20;
    return rank;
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
            is_unit_of_time(header->headings[next].sample))
            set_partner(column, header, next);
        else if (jss_has_column(units) && field != JSS_OUTSIDE_FIELD)
            set_partner(column, header, units->index);
    }
    for (int c = 0; c < header->count && jss_fields[field].kind == JSS_MOMENT_KIND; c++)
        if (column->partner == JSS_NONE && jss_names_time_of_day(&header->headings[c].words) &&
            strncmp(header->headings[c].words.letters,
                    header->headings[column->index].words.letters, 3) == 0 &&
            rank_of(header, c, field, &unit) != JSS_NONE)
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

static void take_synonyms(Header *header)
{
    JssOrderSheet *sheet = header->sheet;
    bool is_csv = header->reader->format == JSS_SHEET;

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        if (is_csv ? field == JSS_QUANTITY_FIELD && jss_has_field(sheet, JSS_PIECE_TIME_FIELD)
                   : field != JSS_CYCLE_QUANTITY_FIELD || has_cycle_time(header))
            take_best(header, field);
    for (JssField field = 0; field < JSS_FIELD_COUNT && !is_csv; field++)
        if (jss_has_field(sheet, field))
            find_partner(header, field);
    for (int c = 0; c < header->count; c++) {
        const Heading *heading = &header->headings[c];
        JssField field = 0;
        JssUnit unit;

        if (heading->is_taken || *heading->words.text == '\0')
            continue;
        jss_list_name(&sheet->ignored, heading->words.text);
        while (is_csv && field < JSS_FIELD_COUNT &&
               (jss_has_field(sheet, field) || rank_of(header, c, field, &unit) == JSS_NONE))
            field++;
        if (is_csv && field < JSS_FIELD_COUNT && sheet->overlooked.length < JSS_LONGEST_LIST)
            jss_text_add(&sheet->overlooked, "%s\"%s\" as %s", sheet->overlooked.length ? ", " : "",
                         heading->words.text, jss_fields[field].name);
    }
}

static void require_fields(const Header *header)
{
    static const JssField others[] = {JSS_JOB_FIELD, JSS_STEP_FIELD, JSS_CENTRE_FIELD,
                                      JSS_PIECE_TIME_FIELD};
    static const char *const examples[] = {"Work Order or Auftrag", "Op No or Vorgang",
                                           "Work Center or Arbeitsplatz",
                                           "Run Hrs/Pc or Dauer (min)"};
    const JssOrderSheet *sheet = header->sheet;
    JssHost *host = header->reader->host;
    JssText missing = jss_text_create(host);
    JssField first = JSS_FIELD_COUNT;

    for (JssField field = 0; field < JSS_REQUIRED_FIELD_COUNT; field++)
        if (!jss_has_field(sheet, field) && !jss_has_field(sheet, others[field])) {
            jss_list_name(&missing, jss_fields[field].name);
            first = first == JSS_FIELD_COUNT ? field : first;
        }
    if (first != JSS_FIELD_COUNT)
        refuse_column(
            header, header->count, jss_format(host, "has no column %s", missing.data),
            header->reader->format == JSS_SHEET
                ? "The format csv needs job, step, machine and duration. For other headings, use "
                  "the format orders."
                : jss_format(host,
                             "Add one such as %s, or map yours: {\"columns\": {\"Heading\": "
                             "\"%s\"}}.%s%s",
                             examples[first], jss_fields[first].name,
                             sheet->ignored.length ? " These are not read: " : "",
                             sheet->ignored.data));
    if (jss_has_field(sheet, JSS_PIECE_TIME_FIELD) && !jss_has_field(sheet, JSS_QUANTITY_FIELD))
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
static void read_units(JssOrderSheet *sheet)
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
static void find_piece_time(JssOrderSheet *sheet)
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
    } else if (jss_has_column(duration) && jss_has_column(piece_time) &&
               !jss_has_field(sheet, JSS_QUANTITY_FIELD)) {
        jss_list_name(&sheet->ignored, piece_time->heading);
        piece_time->index = JSS_NONE;
    }
}

/* Without a unit, a length is in ticks under the headings of release 1.0, and else in minutes. */
static void settle_units(JssOrderSheet *sheet, bool has_csv_headings)
{
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++) {
        JssSheetColumn *column = &sheet->columns[field];
        JssUnit *unit = &column->unit;

        if (!jss_has_column(column) || jss_fields[field].kind < JSS_LENGTH_KIND)
            continue;
        jss_check_unit(&sheet->reader, column, !is_length(field));
        if (is_length(field) && field != JSS_PIECE_TIME_FIELD && jss_is_for_pieces(unit))
            jss_refuse_record(&sheet->reader.records, sheet->reader.header_line, column->index,
                              jss_format(sheet->reader.host,
                                         "has the %s \"%s\", which is for each piece", column->name,
                                         column->heading),
                              "Give it for the whole lot, or ignore it with the option columns.");
        column->counts_ticks = unit->is_ticks || (has_csv_headings && field < JSS_CSV_FIELD_COUNT);
        column->ends_day = sheet->reader.format == JSS_ORDERS &&
                           (field == JSS_DUE_FIELD || field == JSS_ACTUAL_END_FIELD);
        column->has_guessed_unit = is_length(field) && unit->time == 0 && !column->counts_ticks &&
                                   field != JSS_OUTSIDE_FIELD;
        if (is_length(field) && unit->time == 0 && !column->counts_ticks)
            unit->time = field == JSS_OUTSIDE_FIELD ? JSS_DAY : JSS_MINUTE;
    }
}

void jss_read_header(JssOrderSheet *sheet, const JssHeaderFind *find)
{
    JssSheetReader *reader = &sheet->reader;
    bool has_csv_headings = find->csv_count == JSS_REQUIRED_FIELD_COUNT;

    jss_begin_body(reader);
    sheet->ignored = jss_text_create(reader->host);
    sheet->overlooked = jss_text_create(reader->host);
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        sheet->columns[field] = jss_column_create(reader, JSS_NONE, jss_fields[field].name);

    Header header = read_headings(sheet, find);

    take_mapped(&header);
    if (has_csv_headings || reader->format == JSS_SHEET)
        take_csv_headings(&header);
    take_synonyms(&header);
    if (find->is_complete && jss_next_filled_row(reader) && jss_is_row_of_units(sheet)) {
        read_units(sheet);
        reader->body = reader->records.next;
    }
    find_piece_time(sheet);
    require_fields(&header);
    settle_units(sheet, has_csv_headings);
}

/* The search for a header. */
#include <string.h>

#include "formats/sheets/header.h"

#define ROWS_OF_A_TABLE 5
#define FIRST_COLUMNS 6

int jss_mapped_field(const JssKeyValues *mapping, const JssWords *heading, JssUnit *unit)
{
    for (const JssKeyValue *pair = mapping->items; pair < mapping->items + mapping->count; pair++) {
        if (!jss_have_same_words(heading->text, pair->key))
            continue;

        JssWords name = jss_split_words(pair->value ? pair->value : "ignore");
        int field = jss_field_by_name(&name, unit);

        if (field == JSS_NONE)
            return JSS_FIELD_COUNT;
        if (jss_have_same_words(name.text, jss_fields[field].name))
            *unit = jss_heading_unit(heading);
        else if (unit->time == 0 && unit->is_for_lot)
            unit->time = jss_heading_unit(heading).time;
        if (field == JSS_PIECE_TIME_FIELD && !jss_is_for_pieces(unit))
            unit->per = 1;
        return field == JSS_DURATION_FIELD && jss_is_for_pieces(unit) ? JSS_PIECE_TIME_FIELD
                                                                      : field;
    }
    return JSS_NONE;
}

static bool begins_as_number(const char *cell)
{
    return *cell >= '0' && *cell <= '9';
}

/* A column may be headed by a number, such as a week's, but the header begins with words. */
static bool may_be_header(const JssRecords *records)
{
    int numbers = 0;

    for (int column = 0; column < FIRST_COLUMNS; column++)
        numbers += begins_as_number(jss_record_text(records, column));
    return records->width > 1 && numbers < 3;
}

static void find_fields(const JssRecords *records, const JssKeyValues *mapping, JssHeaderFind *find)
{
    JssFields own = 0;

    for (int i = 0; i < records->cells.count; i++) {
        JssWords heading = jss_split_heading(jss_record_text(records, jss_column_at(records, i)));
        JssUnit unit;
        int field = jss_mapped_field(mapping, &heading, &unit);

        for (int f = 0; f < JSS_FIELD_COUNT && field == JSS_NONE && heading.count > 0 &&
                        !begins_as_number(heading.text);
             f++, jss_work(records->host, 16 * heading.count))
            find->fields |= (JssFields)(jss_match_heading(&heading, f, &unit) != JSS_NONE) << f;
        find->fields |= field != JSS_NONE && field != JSS_FIELD_COUNT ? (JssFields)1 << field : 0;
        field = jss_own_field(&heading);
        own |= field != JSS_NONE && field < JSS_REQUIRED_FIELD_COUNT ? (JssFields)1 << field : 0;
        jss_work(records->host, 8 + 8 * mapping->count);
    }
    find->fields |= own;
    find->own_count = __builtin_popcountll(own);
}

/* The first line of numbers in a benchmark file. */
static bool is_size_of_shop(const JssRecords *records)
{
    return records->width == 2 && begins_as_number(jss_record_text(records, 0)) &&
           begins_as_number(jss_record_text(records, 1));
}

/*
 * The title of a benchmark file may name jobs and machines too, but its lines differ in width.
 * This moves the records on.
 */
static bool heads_table(JssRecords *records, int field_count)
{
    int width = records->width;
    int words = 0;
    int rows = 0;

    for (int column = 0; column < width; column++) {
        if (begins_as_number(jss_record_text(records, column)))
            return false;
        words += *jss_record_text(records, column) != '\0';
    }
    if (words < 2 || *jss_record_text(records, 0) == '#')
        return false;
    for (int i = 0;
         i < JSS_MOST_TITLE_RECORDS && rows < ROWS_OF_A_TABLE && jss_read_record(records); i++) {
        if (records->width == 1 && *jss_record_text(records, 0) == '\0')
            continue;
        if (rows == 0 && field_count < 2 && is_size_of_shop(records))
            return false;
        if (records->width != width && (field_count < 2 || records->width < 3))
            return rows >= 2;
        rows++;
    }
    return rows > 0 || field_count >= 2;
}

static JssHeaderFind judge(JssRecords *records, JssBookmark at, const JssKeyValues *mapping)
{
    static const JssFields main_fields[] = {JSS_FIELD(JOB), JSS_FIELD(STEP), JSS_PLACES,
                                            JSS_LENGTHS};
    JssHeaderFind find = {.at = at, .delimiter = records->delimiter};
    JssBookmark next = records->next;

    if (may_be_header(records))
        find_fields(records, mapping, &find);
    find.listing = jss_find_listing(find.fields, records->sheet->name);
    find.heads_table = heads_table(records, __builtin_popcountll(find.fields));
    find.score = __builtin_popcountll(find.fields) + 6 * find.heads_table;
    for (int i = 0; i < JSS_LENGTH(main_fields); i++)
        find.score += find.fields & main_fields[i] ? 4 : 0;
    records->next = next;
    return find;
}

static bool has_numbered_steps(const JssHeaderFind *find)
{
    return find->listing == JSS_STEP_LISTING && find->fields & JSS_FIELD(STEP);
}

JssHeaderFind jss_find_header(JssHost *host, const JssSheet *sheet, const JssKeyValues *mapping)
{
    JssMark mark = jss_mark(host);
    JssRecords records = jss_records_create(host, sheet);
    JssHeaderFind best = {
        .at = {0, 1}, .delimiter = records.delimiter, .listing = JSS_LISTING_COUNT};
    const char *delimiters = records.delimiter ? ",;\t|" : "\0";

    do {
        records.next = (JssBookmark){0, 1};
        records.delimiter = *delimiters;
        for (int i = 0; i < JSS_MOST_TITLE_RECORDS && !has_numbered_steps(&best); i++) {
            JssBookmark at = records.next;

            if (!jss_read_record(&records))
                break;

            JssHeaderFind find = judge(&records, at, mapping);

            best = find.score > best.score || has_numbered_steps(&find) ? find : best;
        }
    } while (*++delimiters != '\0');
    jss_free_since(host, mark);
    return best;
}

void jss_go_to_header(JssRecords *records, const JssHeaderFind *find)
{
    records->delimiter = find->delimiter;
    records->next = find->at;
    records->line = find->at.line;
    jss_read_record(records);
}

JssFormat jss_guess_format(JssHost *host, const char *text)
{
    const char *at = text + strspn(text, " \t\r\n");

    /* A document behind a comment or a code fence is to be told what is wrong with it. */
    if (strncmp(at, "//", 2) == 0 || strncmp(at, "/*", 2) == 0 || strncmp(at, "```", 3) == 0)
        at += strcspn(at, "\r\n");

    char first = at[strspn(at, " \t\r\n")];

    if (first == '{' || (first == '[' && strchr("{]\"", text[strspn(text, "[ \t\r\n")])))
        return JSS_JSON;

    JssHeaderFind find = jss_find_header(host, &(JssSheet){.text = text},
                                         &(JssKeyValues){.items = &(JssKeyValue){0}});

    return has_numbered_steps(&find) || find.heads_table || find.own_count >= 2 ? JSS_ORDERS
           : first == '['                                                       ? JSS_JSON
                                                                                : JSS_ANY_FORMAT;
}

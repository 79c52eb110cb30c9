#include "formats/tables/cells.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS ",;{}[]\r\n"
#define LONGEST_ITEM 64

/* Moves past the next item of a list such as "10, 20" or "{10;20}". False at the end. */
static bool next_item(const char **list, const char *separators, char item[LONGEST_ITEM])
{
    *list += strspn(*list, SEPARATORS " ");

    size_t length = (size_t)jss_min((int64_t)strcspn(*list, separators), LONGEST_ITEM - 1);

    memcpy(item, *list, length);
    *list += length;
    while (length > 0 && item[length - 1] == ' ')
        length--;
    item[length] = '\0';
    return length > 0;
}

static int read_day(const char *text)
{
    text += strspn(text, " ");
    return *text >= '1' && *text <= '7' && strspn(text + 1, JSS_DIGITS ".") == 0
               ? *text - '0'
               : jss_read_weekday(text);
}

/* 1, 2, 3 or 1-5 or Mon-Fri, Sun. */
static void read_days(const JssSheetReader *reader, const JssSheetColumn *column, JssText *days)
{
    const char *list = jss_cell_text(reader, column);

    for (char item[LONGEST_ITEM]; next_item(&list, SEPARATORS, item);) {
        const char *dash = strchr(item, '-');
        int day = read_day(item);
        int last = dash ? read_day(dash + 1) : day;

        if (day == 0 || last == 0 || (dash == NULL && strchr(item, ' ')))
            jss_refuse_cell(reader, column, "are no days of the week",
                            "Write them like Mon-Fri or 1, 2, 3.");
        for (jss_text_add(days, "%d,", day); day != last; jss_text_add(days, "%d,", day))
            day = day % 7 + 1;
    }
}

static void read_steps(const JssSheetReader *reader, const JssSheetColumn *column, JssText *steps)
{
    const char *list = jss_cell_text(reader, column);

    if (jss_lists_text(" none ", list))
        return;
    for (char item[LONGEST_ITEM]; next_item(&list, SEPARATORS " ", item);) {
        char *end = NULL;
        int64_t step = strtoll(item, &end, 10);

        if (*end != '\0' || step < INT32_MIN || step > INT32_MAX)
            jss_refuse_cell(reader, column, "is no list of steps",
                            "Write it as text, like 10; 20. For no step, write none.");
        jss_text_add(steps, "%" PRId64 ",", step);
    }
}

/* As jss_add_shifts keeps them: with a comma and a space between, and dates with the year first. */
static void read_pattern(const JssSheetReader *reader, const JssSheetColumn *column, bool has_dates,
                         JssText *text)
{
    const char *list = jss_cell_text(reader, column);

    for (char item[LONGEST_ITEM]; next_item(&list, SEPARATORS, item);) {
        JssWrittenTime time = {0};

        if (has_dates && (jss_read_time_text(item, reader->date_order, &time) != JSS_READ_WELL ||
                          !time.has_date))
            jss_refuse_cell(reader, column, "are no dates",
                            "Write them like 2027-05-06, 2027-12-25.");
        jss_text_add(text, "%s%.*s", text->length > 0 ? ", " : "", has_dates ? 10 : LONGEST_ITEM,
                     has_dates ? jss_date_text(time.microseconds).text : item);
    }
}

static bool read_boolean(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);
    bool is_true = jss_lists_text(JSS_YES_WORDS "1 ", cell);

    if (!is_true && !jss_lists_text(JSS_NO_WORDS "0 ", cell))
        jss_refuse_cell(reader, column, "is neither yes nor no", "Write true or false.");
    return is_true;
}

/* 0.85 could be 85 %, or less than one. */
static int64_t read_efficiency(const JssSheetReader *reader, const JssSheetColumn *column)
{
    JssWide percent = 0;

    if (!jss_cell_number(reader, column, " percent ", &percent) || percent < 5 * JSS_ONE ||
        percent > 10000 * JSS_ONE)
        jss_refuse_cell(reader, column, "is no percentage from 5 to 10000",
                        "Write it like 85 or 85%.");
    return (int64_t)(percent / (JSS_ONE / JSS_AMOUNT_SCALE));
}

const char *jss_read_clock_cell(const JssSheetReader *reader, const JssSheetColumn *column,
                                const JssColumn *shape)
{
    const char *cell = jss_cell_text(reader, column);
    JssWrittenTime time;
    JssWide number = 0;

    if (shape->type != JSS_TEXT && jss_cell_number(reader, column, NULL, &number))
        jss_refuse_cell(reader, column, "is a plain number",
                        shape->type == JSS_INTERVAL ? "Write it like 1 minute or 90 days."
                                                    : "Write it like 2027-01-04 06:00.");

    /* What this cannot read may be a time with the name of a zone, which the host can. */
    JssReadFault fault = shape->type == JSS_TIMESTAMP
                             ? jss_read_time_text(cell, reader->date_order, &time)
                             : JSS_MALFORMED;

    if (fault == JSS_AMBIGUOUS)
        jss_refuse_cell(reader, column, "could have its day or its month first",
                        "Write it like 2027-01-04 06:00, or give the option date_order.");
    if (fault == JSS_READ_WELL && time.has_date)
        return jss_format(reader->host, "%s%s", jss_date_text(time.microseconds).text,
                          time.has_offset ? "+00" : "");
    return jss_format(reader->host, "%s", jss_host_text(reader->host, cell));
}

static int64_t read_text(const JssSheetReader *reader, const JssSheetColumn *column,
                         const JssColumn *shape, JssText *text)
{
    bool has_dates = strcmp(shape->name, "holidays") == 0;

    text->length = 0;
    text->data[0] = '\0';
    if (strcmp(shape->name, "days") == 0)
        read_days(reader, column, text);
    else if (shape->type == JSS_STEP_LIST)
        read_steps(reader, column, text);
    else if (has_dates || strcmp(shape->name, "hours") == 0)
        read_pattern(reader, column, has_dates, text);
    else
        return jss_cell_name(reader, column);
    return jss_text_name(reader, text->data);
}

int64_t jss_read_table_cell(const JssSheetReader *reader, JssSheetColumn *column,
                            const JssColumn *shape, JssText *scratch)
{
    const char *interval = NULL;

    switch (shape->type) {
    case JSS_INTERVAL:
        interval = jss_read_clock_cell(reader, column, shape);
        return jss_document_name(reader->import->document, interval, strlen(interval));
    case JSS_BOOLEAN:
        return read_boolean(reader, column);
    case JSS_INTEGER:
        return jss_cell_scaled(reader, column, 1, INT32_MIN, INT32_MAX, "Write it like 10.");
    case JSS_COUNT:
        if (shape->presence == JSS_DEFAULTED_OR_NULL &&
            jss_lists_text(" unlimited nolimit none null infinite unbegrenzt ",
                           jss_cell_text(reader, column)))
            return JSS_NULL;
        return jss_cell_scaled(reader, column, 1, 1, INT32_MAX, "Write a whole number from 1 on.");
    case JSS_AMOUNT:
        if (strcmp(shape->name, "efficiency") == 0)
            return read_efficiency(reader, column);
        if (shape->presence == JSS_DEFAULTED_OR_NULL &&
            jss_lists_text(" all null ", jss_cell_text(reader, column)))
            return JSS_NULL;
        return jss_cell_scaled(reader, column, JSS_AMOUNT_SCALE, 0, INT64_MAX,
                               "Write it like 2 or 0.75.");
    case JSS_TIME:
        return jss_cell_moment(reader, column);
    case JSS_DURATION:
        return jss_length_ticks(reader, column, jss_cell_length(reader, column, column->unit.time));
    default:
        return read_text(reader, column, shape, scratch);
    }
}

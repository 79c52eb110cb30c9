/* The cells that are moments: dates, clock times, ticks, or lengths from the plan's start. */
#include <stdlib.h>
#include <string.h>

#include "formats/sheets/reader.h"

#define NEAR_DATES (3 * 365 * JSS_DAY) /* from the plan's start */

typedef enum Form {
    NOTHING,
    NUMBER,
    TIME
} Form;

typedef struct Moment {
    Form form;
    bool is_null_date;
    JssWide number;
    JssWrittenTime time;
} Moment;

/* Among ticks, a number such as 46402 may be a date, and it is likely to be if that is near. */
static void weigh_ticks(const JssSheetReader *reader, JssSheetColumn *column, const char *cell)
{
    const JssSheetClock *clock = &reader->import->clock;
    int64_t start = clock->is_start_given && clock->origin != JSS_NULL
                        ? jss_local_start(reader->import)
                        : clock->now;
    JssWrittenTime time;
    JssWide number = 0;

    if (jss_read_number(cell, '.', &number) != JSS_READ_WELL || number == 0)
        return;
    if (jss_read_date_number(number, reader->records.sheet->epoch, &time)) {
        column->has_date_numbers = true;
        column->tick_lead -= llabs(time.microseconds - start) < NEAR_DATES;
    } else {
        column->tick_lead++;
    }
}

void jss_weigh_moment(JssSheetReader *reader, JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);

    if (reader->date_order == JSS_ANY_ORDER)
        reader->date_order = column->unit.date_order;
    if (reader->date_order == JSS_ANY_ORDER)
        reader->date_order = jss_evident_order(cell);
    if (column->counts_ticks)
        weigh_ticks(reader, column, cell);
}

static JssWrittenTime read_written_time(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);
    JssWrittenTime time;
    JssReadFault fault = jss_read_time_text(cell, reader->date_order, &time);

    if (fault == JSS_AMBIGUOUS) {
        jss_ask_of_cell(reader, column, "could have its day or its month first",
                        (JssImportQuestion){.option = "date_order", .answers = {"dmy", "mdy"}});
        fault = jss_read_time_text(cell, JSS_DAY_FIRST, &time);
    }
    if (fault == JSS_MALFORMED)
        jss_refuse_cell(reader, column,
                        column->counts_ticks ? "is no date, clock time or number of ticks"
                                             : "is no date or clock time",
                        "Write it like 2027-01-04 14:30, and all dates in one order.");
    return time;
}

/* A time of 00:00:00 in a column of its own is what SAP writes for none. */
static void add_time_of_day(const JssSheetReader *reader, const JssSheetColumn *column,
                            JssWrittenTime *time)
{
    JssSheetColumn partner = {.index = column->partner, .name = "time of day"};

    if (jss_is_blank(jss_cell_text(reader, &partner)))
        return;

    JssWrittenTime clock = read_written_time(reader, &partner);

    if (clock.has_date || !time->has_date || time->has_offset)
        jss_refuse_cell(
            reader, &partner,
            jss_format(reader->host, "is no time of the day in \"%s\"", column->heading),
            "Ignore one of the two with the option columns.");
    time->microseconds = jss_midnight_of(time->microseconds) + clock.microseconds;
    time->has_clock = clock.microseconds > 0 || !clock.has_seconds;
    time->has_seconds = clock.has_seconds;
}

static Moment read_cell(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);
    bool has_dates =
        column->unit.time == 0 && !column->unit.is_ticks &&
        (!column->counts_ticks || (column->has_date_numbers && column->tick_lead <= 0));
    Moment moment = {.form = TIME};

    if (jss_is_blank(cell) ||
        (cell[strspn(cell, "0.-/: ")] == '\0' && (has_dates || strlen(cell) > strlen("00:00:00"))))
        return (Moment){.form = NOTHING};
    if (jss_cell_number(reader, column, NULL, &moment.number)) {
        if (!has_dates ||
            !jss_read_date_number(moment.number, reader->records.sheet->epoch, &moment.time)) {
            moment.form = NUMBER;
            return moment;
        }
    } else {
        moment.time = read_written_time(reader, column);
    }
    moment.is_null_date = jss_is_null_date(&moment.time);
    if (moment.is_null_date)
        moment.form = NOTHING;
    else
        add_time_of_day(reader, column, &moment.time);
    return moment;
}

void jss_survey_moment(const JssSheetReader *reader, JssSheetColumn *column)
{
    Moment moment = read_cell(reader, column);
    const JssWrittenTime *time = &moment.time;

    if (moment.is_null_date)
        jss_tally(&column->null_dates, reader->records.line);
    if (moment.form != TIME || !time->has_date)
        return;
    column->has_dates = true;
    column->has_times_of_day |=
        time->has_clock && (!time->has_seconds || time->has_offset ||
                            time->microseconds != jss_midnight_of(time->microseconds));
}

void jss_tell_of_moments(const JssSheetReader *reader, const JssSheetColumn *column)
{
    jss_tell_tally(reader->import, &reader->records, column->null_dates, false,
                   jss_format(reader->host,
                              "\"%s\" has a date that stands for none, and is read as empty",
                              column->heading),
                   NULL);
}

static JssTime tick_of_number(const JssSheetReader *reader, const JssSheetColumn *column,
                              JssWide number)
{
    const JssSheetClock *clock = &reader->import->clock;

    if (column->has_dates && (number != 0 || !column->counts_ticks))
        jss_refuse_cell(
            reader, column, "is a plain number in a column of dates",
            "Format the whole column as dates. If all are ticks, put (ticks) into its heading.");
    if (column->unit.time == 0 && !column->counts_ticks)
        jss_refuse_cell(reader, column, "is no date",
                        "Write it like 2027-01-04. If it counts from the plan's start, put a unit "
                        "into the heading, such as (h) or (days).");
    if (column->unit.time == 0)
        return jss_cell_scaled(reader, column, 1, -INT64_MAX, INT64_MAX,
                               "Write whole ticks, or a date.");

    JssWide since = jss_times_unit(number, column->unit.time);
    JssWide tick = clock->start + since / clock->tick - (since % clock->tick < 0);

    if (tick < -INT64_MAX || tick > INT64_MAX)
        jss_refuse_cell(reader, column, "is too large", "Correct it.");
    return (JssTime)tick;
}

static int64_t moment_of_local(const JssImport *import, JssSheetColumn *column, int64_t local)
{
    if (column->unit.has_offset)
        return local - column->unit.offset;
    if (local != column->last_local) {
        column->last_moment = import->services->to_moment(
            column->unit.zone ? column->unit.zone : import->clock.zone, local);
        column->last_local = local;
    }
    return column->last_moment;
}

/* A clock time without a date is on the day of the plan's start. */
JssTime jss_cell_moment(const JssSheetReader *reader, JssSheetColumn *column)
{
    JssImport *import = reader->import;
    const JssSheetClock *clock = &import->clock;
    Moment moment = read_cell(reader, column);
    JssWrittenTime time = moment.time;

    if (moment.form != TIME)
        return moment.form == NOTHING ? JSS_NULL : tick_of_number(reader, column, moment.number);
    if (time.has_date)
        jss_require_origin(import);
    if (clock->origin == JSS_NULL)
        return jss_tick_of(clock, time.microseconds);
    if (!time.has_date)
        time.microseconds += jss_midnight_of(jss_local_start(import));
    else if (column->ends_day && !(time.has_clock && column->has_times_of_day))
        time.microseconds += JSS_DAY;
    return jss_tick_of(clock, time.has_offset ? time.microseconds
                                              : moment_of_local(import, column, time.microseconds));
}

/* Tells how each column of an export is read. */
#include "formats/sheets/header.h"

static const char *remark_on(const JssExportSheet *sheet, JssField field)
{
    static const char *const remarks[JSS_FIELD_COUNT] = {
        [JSS_DURATION_FIELD] = ", for the whole lot",
        [JSS_CENTRE_FIELD] = ", which stands for its machines",
        [JSS_OUTSIDE_FIELD] = ", on a station without a limit",
        [JSS_BASE_QUANTITY_FIELD] = ", the pieces that a time is for",
        [JSS_CYCLE_QUANTITY_FIELD] = ", the pieces of a cycle, which fewer do not shorten",
        [JSS_ASSEMBLY_FIELD] = ", each of which is an order that its parent waits for",
        [JSS_CONFIRMED_FIELD] = ", which goes before a due date",
        [JSS_TOOL_FIELD] = ", which stays mounted throughout",
        [JSS_SEND_AHEAD_FIELD] = ", the pieces after which the next step may start",
        [JSS_OVERLAP_FIELD] = ", the percent of the step that the next one may overlap"};

    if (field == JSS_DURATION_FIELD && jss_has_field(sheet, JSS_PIECE_TIME_FIELD))
        return ", for the whole lot, where there is no time for each piece";
    if (field == JSS_CENTRE_FIELD && !jss_has_field(sheet, JSS_MACHINE_FIELD) &&
        sheet->reader.import->document->tables[JSS_MACHINES].count == 0)
        return ", each as one machine (for several, import a list of machines first)";
    return remarks[field] ? remarks[field] : "";
}

static const char *describe(const JssExportSheet *sheet, JssField field, const char *priorities)
{
    const JssSheetColumn *column = &sheet->columns[field];
    JssFieldKind kind = jss_fields[field].kind;

    return jss_format(sheet->reader.host, "\"%s\" as %s%s%s", column->heading, column->name,
                      kind >= JSS_LENGTH_KIND
                          ? jss_describe_unit(&sheet->reader, column, kind == JSS_MOMENT_KIND)
                          : "",
                      field == JSS_PRIORITY_FIELD ? priorities : remark_on(sheet, field));
}

/* A column under our own heading goes without saying, unless it has more to be told. */
static bool is_plain(const JssExportSheet *sheet, JssField field)
{
    const JssSheetColumn *column = &sheet->columns[field];
    const JssUnit *unit = &column->unit;
    JssWords heading = jss_split_heading(column->heading);

    return sheet->has_own_headings && jss_own_field(&heading) == (int)field &&
           !column->has_date_numbers &&
           (!column->ends_day || !column->has_dates || column->has_times_of_day) &&
           (jss_fields[field].kind != JSS_MOMENT_KIND ||
            (unit->time == 0 && unit->zone == NULL && !unit->has_offset));
}

void jss_tell_columns(const JssExportSheet *sheet, const char *priorities)
{
    const JssSheetReader *reader = &sheet->reader;
    const char *name = jss_sheet_text(reader->host, reader->records.sheet);
    JssText lines = jss_text_create(reader->host);

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        if (jss_has_field(sheet, field) && !is_plain(sheet, field))
            jss_text_add(&lines, "\n  %s", describe(sheet, field, priorities));
    if (lines.length > 0 && sheet->ignored.length > 0)
        jss_text_add(&lines, "\n  and ignoring %s", sheet->ignored.data);
    if (lines.length > 0)
        JSS_NOTICE(reader->import, "The option columns maps a heading otherwise, or ignores it.",
                   "reading the columns%s%s",
                   name ? jss_format(reader->host, " of the %s in %s",
                                     jss_listings[sheet->listing].name, name)
                        : "",
                   lines.data);
    else if (sheet->ignored.length > 0)
        JSS_NOTICE(reader->import, NULL, "ignoring the columns %s", sheet->ignored.data);
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        jss_tell_of_moments(reader, &sheet->columns[field]);
    jss_tell_tally(reader->import, &reader->records, sheet->totals, false,
                   "skipping a row of totals", NULL);
}

/* Walks the rows below a header, and reads their cells as names, numbers, lengths and moments. */
#ifndef JSS_FORMATS_SHEETS_READER_H
#define JSS_FORMATS_SHEETS_READER_H

#include "formats/cells/units.h"
#include "formats/sheets/import.h"

/* Records of title that may stand above a header. */
#define JSS_MOST_TITLE_RECORDS 50

typedef struct JssSheetReader {
    JssImport *import;
    JssHost *host;
    JssRecords records;
    JssBookmark body;
    int header_line;
    int header_width;

    /* What the cells give away. */
    bool has_short_rows;
    bool has_mark[2];
    char decimal_mark;
    JssDateOrder date_order;
} JssSheetReader;

typedef struct JssSheetColumn {
    int index;           /* JSS_NONE if the sheet lacks it */
    const char *name;    /* of what it is read as */
    const char *heading; /* in the sheet */
    JssUnit unit;
    int partner; /* the column with its unit or its time of day, or JSS_NONE */
    const char *partner_heading;
    bool counts_ticks; /* a plain number does, for want of a unit */
    bool has_guessed_unit;
    bool ends_day; /* a date without a time is the end of that day */

    /* What its cells are like. */
    bool has_decimals[2]; /* if the mark is a point, and if it is a comma */
    bool has_dates;
    bool has_times_of_day; /* other than a database's 00:00:00 */
    JssTally null_dates;
    bool has_date_numbers; /* these two are only found if it counts ticks */
    int tick_lead;         /* its numbers that are no dates, less the dates of these years */

    int64_t last_local; /* the last conversion, as rows repeat their order's dates */
    int64_t last_moment;
} JssSheetColumn;

JssSheetReader jss_reader_create(JssImport *import, const JssSheet *sheet);

/* Takes the current record as the header. */
void jss_begin_body(JssSheetReader *reader);

/* A column of the header, which is the current record; or with JSS_NONE, one that it lacks. */
JssSheetColumn jss_column_create(const JssSheetReader *reader, int index, const char *name);

/* The header is the current record. */
_Noreturn void jss_refuse_twin_column(const JssSheetReader *reader, int index, const char *name);

/* Finds a zone in the brackets of a column of moments, and refuses or warns of other words. */
void jss_check_unit(const JssSheetReader *reader, JssSheetColumn *column, bool is_moment);

/* The next row that has anything but dashes in it. */
bool jss_next_filled_row(JssSheetReader *reader);

/* Refuses the last row of a text that has been cut short. */
void jss_require_whole_row(JssSheetReader *reader);

static inline bool jss_has_column(const JssSheetColumn *column)
{
    return column->index != JSS_NONE;
}

/* Refuses a formula without a result, or with an error. */
const char *jss_cell_text(const JssSheetReader *reader, const JssSheetColumn *column);

/* An optional cell may say in several ways that it is empty. */
bool jss_is_blank(const char *cell);

/* Fails with: has the <name> "<cell>", which <complaint>. */
_Noreturn void jss_refuse_cell(const JssSheetReader *reader, const JssSheetColumn *column,
                               const char *complaint, const char *hint);

/* Asks about the current row's cell: the <name> "<cell>" in line 3 <complaint>. The key is in
 * UTF-8. */
void jss_ask_of_cell(const JssSheetReader *reader, const JssSheetColumn *column,
                     const char *complaint, JssImportQuestion question);

/* A first pass shows these each cell of a number or a length, and of a moment. */
void jss_weigh_number(JssSheetReader *reader, JssSheetColumn *column);
void jss_weigh_moment(JssSheetReader *reader, JssSheetColumn *column);
void jss_settle_marks(JssSheetReader *reader);

/* A second pass shows it each cell of a moment. */
void jss_survey_moment(const JssSheetReader *reader, JssSheetColumn *column);

/* Tells of the dates that stand for none. */
void jss_tell_of_moments(const JssSheetReader *reader, const JssSheetColumn *column);

/* The cell is not empty. */
int32_t jss_cell_name(const JssSheetReader *reader, const JssSheetColumn *column);

/* The same for a part of a cell. */
int32_t jss_text_name(const JssSheetReader *reader, const char *text);

/* Whether it is a number, which one of the listed words may follow. */
bool jss_cell_number(const JssSheetReader *reader, const JssSheetColumn *column,
                     const char *followers, JssWide *number);

/* The cell's number times `scale`, which has to be whole. */
int64_t jss_cell_scaled(const JssSheetReader *reader, const JssSheetColumn *column, int64_t scale,
                        int64_t least, int64_t most, const char *hint);

/* In microseconds. `unit` is for a plain number: the column's, or its row's. */
JssWide jss_cell_length(const JssSheetReader *reader, const JssSheetColumn *column, int64_t unit);

/* Rounded up. The column is blamed if it is too long. */
JssTime jss_length_ticks(const JssSheetReader *reader, const JssSheetColumn *column,
                         JssWide length);

/* JSS_NULL if it is empty. */
JssTime jss_cell_moment(const JssSheetReader *reader, JssSheetColumn *column);

/* For messages: " in hours for each piece", or nothing. */
const char *jss_describe_unit(const JssSheetReader *reader, const JssSheetColumn *column,
                              bool is_moment);

#endif

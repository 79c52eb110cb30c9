#include "formats/sheets/samples.h"

#include <stdlib.h>
#include <string.h>

#include "formats/sheets/reader.h"

#define SAMPLED_ROWS 200

bool jss_read_worded_step(const char *cell, int32_t *step)
{
    char word[16] = {0};
    size_t length = strcspn(cell, JSS_DIGITS);
    size_t width = strspn(cell + length, JSS_DIGITS);
    const char *rest = cell + length + width;

    if (length >= sizeof word || width == 0 || width > 9 ||
        (*rest != '\0' && !strchr(" :", *rest) && (*rest != '-' || length > 0)))
        return false;
    *step = (int32_t)strtol(cell + length, NULL, 10);
    return length == 0 ? strcspn(rest, JSS_DIGITS) > 2
                       : jss_lists_text(
                             " op opr oper operation step seq no s o ag avo afo vorgang schritt ",
                             memcpy(word, cell, length));
}

static void add_cell(const JssRecords *records, JssSample *sample, const char *cell)
{
    size_t width = strspn(cell, JSS_DIGITS);
    JssWrittenTime time;
    JssWide number = 0;
    int32_t step = 0;
    bool is_number = jss_read_number(cell, '.', &number) == JSS_READ_WELL;

    sample->first = sample->count++ == 0 ? jss_format(records->host, "%.40s", cell) : sample->first;
    sample->number_count += is_number || width > 0;
    sample->small_count += is_number && number % JSS_ONE == 0 && number < 1000 * JSS_ONE;
    sample->step_count += is_number || jss_read_worded_step(cell, &step);
    sample->date_count += is_number
                              ? number >= 10000 * JSS_ONE
                              : width > 2 || cell[strspn(cell, "0.-/: ")] == '\0' ||
                                    jss_read_time_text(cell, JSS_ANY_ORDER, &time) != JSS_MALFORMED;
    sample->flag_count += is_number ? number == 0 || number == JSS_ONE
                                    : jss_lists_text(JSS_YES_WORDS JSS_NO_WORDS, cell);
    jss_work(records->host, 64);
}

const JssSample *jss_take_samples(JssRecords *records)
{
    int width = records->width;
    JssSample *samples = JSS_NEW(records->host, JssSample, width);

    for (int c = 0; c < width; c++)
        samples[c].first = "";
    for (int row = 0; row < SAMPLED_ROWS && jss_read_record(records); row++) {
        bool has_number = false;

        for (int i = 0; i < records->cells.count; i++)
            has_number |=
                strspn(jss_record_text(records, jss_column_at(records, i)), JSS_DIGITS) > 0;
        for (int i = 0; i < records->cells.count && has_number; i++) {
            int column = jss_column_at(records, i);

            if (column < width && !jss_is_blank(jss_record_text(records, column)) &&
                *jss_record_text(records, column) != '#')
                add_cell(records, &samples[column], jss_record_text(records, column));
        }
    }
    return samples;
}

/* A heading that names a date or a unit is believed, so that its cells are refused and not dropped.
 */
bool jss_sample_fits(const JssSample *sample, const JssWords *heading, JssField field,
                     const JssUnit *unit)
{
    static const char *const dates[] = {"dat", "termin", "due", "deadline", "faellig", "promise"};
    bool names_date = false;

    if (sample->count == 0 || unit->time > 0 || unit->is_ticks)
        return true;
    if (field == JSS_STEP_FIELD)
        return 2 * sample->step_count >= sample->count;
    if (field == JSS_COMPLETE_FIELD)
        return sample->flag_count == sample->count;
    if (field == JSS_ASSEMBLY_FIELD || field == JSS_PARENT_ASSEMBLY_FIELD)
        return sample->small_count == sample->count;
    for (int i = 0; i < JSS_LENGTH(dates); i++)
        names_date |= strstr(heading->letters, dates[i]) != NULL;
    if (jss_fields[field].kind == JSS_MOMENT_KIND)
        return sample->date_count > 0 || names_date;
    return jss_fields[field].kind < JSS_NUMBER_KIND || sample->number_count > 0 ||
           field == JSS_PRIORITY_FIELD || field == JSS_OVERLAP_FIELD || field == JSS_QUANTITY_FIELD;
}

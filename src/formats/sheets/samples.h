/* What the first cells of a column are like. One whose cells do not fit its heading is not that. */
#ifndef JSS_FORMATS_SHEETS_SAMPLES_H
#define JSS_FORMATS_SHEETS_SAMPLES_H

#include "formats/cells/records.h"
#include "formats/sheets/headings.h"

typedef struct JssSample {
    const char *first; /* of those that are filled, in a row with a number */
    int count;
    int number_count; /* that begin as one */
    int small_count;  /* whole numbers below 1,000 */
    int step_count;
    int date_count;
    int flag_count; /* yes or no */
} JssSample;

/* By column of the current record, for the rows below it. This moves the records on. */
const JssSample *jss_take_samples(JssRecords *records);

bool jss_sample_fits(const JssSample *sample, const JssWords *heading, JssField field,
                     const JssUnit *unit);

/* Reads a step that has words around its number: Op1, OP 10, or 10 - Saw. */
bool jss_read_worded_step(const char *cell, int32_t *step);

#endif

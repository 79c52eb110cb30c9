/* Splits a sheet into records, and finds its header. */
#ifndef JSS_FORMATS_CSV_H
#define JSS_FORMATS_CSV_H

#include "base/text.h"
#include "formats/formats.h"

typedef enum JssField {
    JSS_JOB_FIELD,
    JSS_STEP_FIELD,
    JSS_MACHINE_FIELD,
    JSS_DURATION_FIELD,
    JSS_RELEASE_FIELD,
    JSS_DUE_FIELD,
    JSS_WEIGHT_FIELD,
    JSS_FAMILY_FIELD,
    JSS_FIELD_COUNT,
    JSS_REQUIRED_FIELD_COUNT = JSS_RELEASE_FIELD
} JssField;

extern const char *const jss_field_names[JSS_FIELD_COUNT];

typedef struct JssCsv {
    const char *next; /* the rest of the text */
    int next_line;
    char delimiter;

    /* The current record. Its cells are unquoted and trimmed. */
    int line;
    int cell_count;
    JssText cells; /* each ends with a zero byte */
    size_t *offsets;
    int offset_capacity;
    bool has_open_quote;

    /* From the header. */
    int columns[JSS_FIELD_COUNT]; /* from 0, or JSS_NONE */
    int header_width;
} JssCsv;

/* Reads the next record. False at the end of the text. */
bool jss_next_record(JssCsv *csv);

/* Empty if the record has no such cell. */
static inline const char *jss_cell(const JssCsv *csv, int column)
{
    return column >= 0 && column < csv->cell_count ? csv->cells.data + csv->offsets[column] : "";
}

/* The field that a header's cell names, or JSS_NONE. */
int jss_field_named(const char *heading);

/*
 * Makes the current record the one near the top that names most required fields, with the
 * delimiter that gives most. Returns how many it names.
 */
int jss_find_header(JssHost *host, const char *text, JssCsv *csv);

#endif

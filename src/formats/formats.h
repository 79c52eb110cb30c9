/* Readers of UTF-8 files. Each fills a document, and every error names its line and column. */
#ifndef JSS_FORMATS_FORMATS_H
#define JSS_FORMATS_FORMATS_H

#include "base/text.h"
#include "document/document.h"

typedef enum JssFormat {
    JSS_ANY_FORMAT,
    JSS_JSON,
    JSS_SHEET, /* these two have one reader */
    JSS_ORDERS,
    JSS_TABLES, /* a workbook whose sheets are named after them */
    JSS_OR_LIBRARY,
    JSS_TAILLARD,
    JSS_FLEXIBLE,
    JSS_FLEXIBLE_WITH_DUES,
    JSS_FORMAT_COUNT
} JssFormat;

extern const char *const jss_format_names[JSS_FORMAT_COUNT];

typedef struct JssTextPosition {
    int line; /* both from 1 */
    int column;
} JssTextPosition;

/* A piece of the file in the host's encoding. */
static inline const char *jss_host_text(JssHost *host, const char *utf8)
{
    return host->from_utf8 ? host->from_utf8(host, utf8) : utf8;
}

/* Appends it as UTF-8. `kind` is iconv's name for it. False if it is not valid. */
bool jss_append_utf16(JssText *text, const char *kind, const char *bytes, size_t length);

/* The complaint may quote the file. */
_Noreturn void jss_refuse_file(JssHost *host, JssTextPosition place, const char *complaint,
                               const char *hint);

/* Jobs become J1, J2, ..., and machines M1, M2, .... Returns the format that it read. */
JssFormat jss_read_benchmark(JssDocument *document, const char *text, JssFormat format);

#endif

/* The options of jss_import. */
#ifndef JSS_POSTGRES_IO_IMPORT_OPTIONS_H
#define JSS_POSTGRES_IO_IMPORT_OPTIONS_H

#include "postgres/module.h"

#include "utils/jsonb.h"

#include "formats/import/contents.h"

/* A text is NULL if it is not given. */
typedef struct JssImportOptions {
    const char *encoding;
    bool is_encoding_remembered;
    const char *objective;
    JssClockTexts clock;
    bool replaces;
    JssSheetOptions sheets;
    const char *for_sheets; /* the name of an option that no other file has a use for */
} JssImportOptions;

JssImportOptions jss_read_import_options(JssHost *host, Jsonb *options);

/* Adds those that the problem remembers, where none is given. */
void jss_recall_import_options(JssHost *host, JssImportOptions *options, Jsonb *given);

/* Has the problem remember those of the given ones that say how its sheets are read. */
void jss_remember_import_options(JssHost *host, Jsonb *given);

_Noreturn void jss_refuse_option(JssHost *host, const char *name, const char *complaint,
                                 const char *hint);

#endif

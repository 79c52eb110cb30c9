/* The options of jss_import. */
#ifndef JSS_POSTGRES_IO_IMPORT_OPTIONS_H
#define JSS_POSTGRES_IO_IMPORT_OPTIONS_H

#include "postgres/module.h"

#include "utils/jsonb.h"

#include "formats/import/contents.h"

/* A text is NULL if it is not given. */
typedef struct JssImportOptions {
    const char *encoding;
    const char *objective;
    JssClockTexts clock;
    bool replaces;
    JssSheetOptions sheets;
    const char *for_sheets; /* the name of an option that no other file has a use for */
} JssImportOptions;

/* `options` may be NULL. */
JssImportOptions jss_read_import_options(JssHost *host, Jsonb *options);

_Noreturn void jss_refuse_option(JssHost *host, const char *name, const char *complaint,
                                 const char *hint);

#endif

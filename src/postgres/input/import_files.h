/* Tells the files of jss_import apart, and has each read as what it is. */
#ifndef JSS_POSTGRES_INPUT_IMPORT_FILES_H
#define JSS_POSTGRES_INPUT_IMPORT_FILES_H

#include "postgres/io/import_options.h"

typedef struct JssImportCall {
    JssHost *host;
    JssFormat format;
    Jsonb *given;
    JssImportOptions options;
    const JssDocument *before; /* the problem whose orders are replaced, or NULL */
    bool has_locked_references;
} JssImportCall;

bool jss_is_for_sheets(JssFormat format);

void jss_set_if_given(JssDocument *document, size_t offset, const char *text);

/* The content and the name, which may be NULL, are in UTF-8. */
JssDocument *jss_import_text(JssImportCall *import, const char *content, const char *name);

/* One file may have any format, and several have to be sheets. A name may be NULL. */
JssDocument *jss_import_files(JssImportCall *import, const Datum *files, char **names, int count);

#endif

/* The problem document as JSON text. */
#ifndef JSS_POSTGRES_IO_DOCUMENT_JSON_H
#define JSS_POSTGRES_IO_DOCUMENT_JSON_H

#include "postgres/module.h"

#include "lib/stringinfo.h"

#include "document/document.h"

/* Takes the text written so far, which ends between two rows, and may reset it. */
typedef void (*JssTextSink)(void *state, StringInfo text);

/*
 * Appends a finished document to `text`. If there is a sink, it gets the text about every megabyte.
 */
void jss_write_json(const JssDocument *document, StringInfo text, JssTextSink sink, void *state);

/* Likewise rows whose names are the document's, as an array. */
void jss_write_json_rows(const JssDocument *document, const JssRows *rows, StringInfo text,
                         JssTextSink sink, void *state);

/* The document is not finished yet. An error names the line and column. */
JssDocument *jss_read_json(JssHost *host, const char *text, size_t length);

/* Adds an array of rows of a result table to a document that is not finished yet. */
void jss_read_json_rows(JssDocument *document, JssTable table, const char *text);

#endif

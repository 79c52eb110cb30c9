/* A file's bytes as text, in whatever encoding it was saved. */
#ifndef JSS_POSTGRES_INPUT_FILE_TEXT_H
#define JSS_POSTGRES_INPUT_FILE_TEXT_H

#include "postgres/module.h"

#include "base/host.h"

/*
 * In UTF-8, without a byte-order mark. A mark decides; then `encoding`, if it is
 * not NULL; then UTF-16 by its zero bytes, UTF-8 if it is valid, and else Windows-1252.
 */
const char *jss_file_text(JssHost *host, const char *bytes, size_t length, const char *encoding);

#endif

/* Text that comes from, or goes to, somebody with another encoding. */
#ifndef JSS_POSTGRES_IO_ENCODINGS_H
#define JSS_POSTGRES_IO_ENCODINGS_H

#include "postgres/module.h"

/* A message from outside, with each byte that is not valid in the database's encoding as \xNN. */
const char *jss_valid_text(const char *message);

/*
 * HTML or SVG that is UTF-8 when the client saves it as it arrives. Unless the client's encoding is
 * that, all characters beyond ASCII become references such as &#xE4;.
 */
const char *jss_markup_for_client(const char *markup);

#endif

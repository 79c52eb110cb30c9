/* What the readers of sheets need of a host, without a server. */
#ifndef JSS_TEST_PLAIN_SHEETS_H
#define JSS_TEST_PLAIN_SHEETS_H

#include "formats/import/contents.h"

/* Without options, in minutes, on 13 December 2026 in a zone that is an hour ahead of UTC. */
JssImport plain_import(JssDocument *document, JssSheets sheets);

#endif

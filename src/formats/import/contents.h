/* Reads the sheets of an import as exports or as tables. */
#ifndef JSS_FORMATS_IMPORT_CONTENTS_H
#define JSS_FORMATS_IMPORT_CONTENTS_H

#include "formats/sheets/sheets.h"

/* This needs no clock yet. */
JssClockTexts jss_read_clock_texts(JssImport *import);

/*
 * Fills the document but for its origin, time_unit and time_zone, and returns the format. A new
 * problem gets the objective makespan if nothing is due.
 */
JssFormat jss_read_sheets(JssImport *import);

#endif

/* Opens an .xlsx file as sheets. */
#ifndef JSS_FORMATS_XLSX_WORKBOOK_H
#define JSS_FORMATS_XLSX_WORKBOOK_H

#include "formats/cells/records.h"

/* What a workbook may unpack to. */
#define JSS_MOST_UNPACKED_MEGABYTES 256

bool jss_is_workbook(const char *bytes, size_t length);
JssSheets jss_open_workbook(JssHost *host, const char *bytes, size_t length);

#endif

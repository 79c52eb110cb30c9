#include "support/plain_sheets.h"

#include <string.h>

static int64_t to_moment(const char *zone, int64_t local)
{
    (void)zone;
    return local - JSS_HOUR;
}

static int64_t to_local(const char *zone, int64_t moment)
{
    (void)zone;
    return moment + JSS_HOUR;
}

static bool is_zone(const char *name)
{
    return strcmp(name, "BST") == 0;
}

static const char *compose(const char *utf8)
{
    return utf8;
}

static void tell(bool is_warning, const char *message, const char *hint)
{
    (void)is_warning;
    JSS_ASSERT(strlen(message) > 0 && (hint == NULL || strlen(hint) > 0));
}

JssImport plain_import(JssDocument *document, JssSheets sheets)
{
    static const JssSheetHost services = {to_moment, to_local, is_zone, compose, tell};

    return (JssImport){document, .sheets = sheets,
                       .options = {.columns = {JSS_NEW(document->host, JssKeyValue, 1)},
                                   .statuses = {JSS_NEW(document->host, JssKeyValue, 1)}},
                       .services = &services,
                       .clock = {JSS_MINUTE, "CET", 20800 * JSS_DAY + JSS_HOUR, JSS_NULL}};
}

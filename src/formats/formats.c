#include "formats/formats.h"

const char *const jss_format_names[JSS_FORMAT_COUNT] = {
    [JSS_ANY_FORMAT] = "auto",   [JSS_JSON] = "json",    [JSS_SHEET] = "csv",
    [JSS_ORDERS] = "orders",     [JSS_TABLES] = "xlsx",  [JSS_OR_LIBRARY] = "orlib",
    [JSS_TAILLARD] = "taillard", [JSS_FLEXIBLE] = "fjs", [JSS_FLEXIBLE_WITH_DUES] = "fjs_due"};

void jss_refuse_file(JssHost *host, JssTextPosition place, const char *complaint, const char *hint)
{
    jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", jss_host_text(host, complaint),
               jss_format(host, "This is at line %d, column %d.", place.line, place.column), hint);
}

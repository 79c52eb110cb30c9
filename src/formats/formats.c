#include "formats/formats.h"

#include <iconv.h>

const char *const jss_format_names[JSS_FORMAT_COUNT] = {
    [JSS_ANY_FORMAT] = "auto",   [JSS_JSON] = "json",    [JSS_SHEET] = "csv",
    [JSS_ORDERS] = "orders",     [JSS_TABLES] = "xlsx",  [JSS_OR_LIBRARY] = "orlib",
    [JSS_TAILLARD] = "taillard", [JSS_FLEXIBLE] = "fjs", [JSS_FLEXIBLE_WITH_DUES] = "fjs_due"};

void jss_refuse_file(JssHost *host, JssTextPosition place, const char *complaint, const char *hint)
{
    jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", jss_host_text(host, complaint),
               jss_format(host, "This is at line %d, column %d.", place.line, place.column), hint);
}

bool jss_append_utf16(JssText *text, const char *kind, const char *bytes, size_t length)
{
    size_t first = text->length;
    size_t room = 2 * length;

    /* This makes the room. */
    jss_text_append(text, bytes, length);
    jss_text_append(text, bytes, length);

    char *end = text->data + first;
    iconv_t converter = iconv_open("UTF-8", kind);

    if ((intptr_t)converter != -1) {
        (void)iconv(converter, (char **)&bytes, &length, &end, &room);
        iconv_close(converter);
    }
    text->length = (size_t)(end - text->data);
    *end = '\0';
    return length == 0;
}

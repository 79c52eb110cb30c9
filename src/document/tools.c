#include "document/tools.h"

#include <stdio.h>
#include <string.h>

#define LONGEST_NAME 256

/* A semicolon parts two tools, and so do a comma and a plus before a space. */
static bool ends_tool(const char *at)
{
    return *at == '\0' || *at == ';' || strncmp(at, ", ", 2) == 0 || strncmp(at, "+ ", 2) == 0;
}

int64_t jss_next_tool(JssDocument *document, int64_t list, size_t *at)
{
    const char *text = list == JSS_NULL ? "" : jss_document_text(document, list);
    char name[LONGEST_NAME];
    size_t length = 0;

    while (text[*at] != '\0' && (text[*at] == ' ' || ends_tool(text + *at)))
        ++*at;
    for (; !ends_tool(text + *at); ++*at)
        if (length < sizeof name)
            name[length++] = text[*at];
    if (length == sizeof name)
        jss_refuse(document->host, JSS_ERROR_LIMIT, "a tool", "has too long a name", NULL,
                   "Part several tools by semicolons.");
    while (length > 0 && name[length - 1] == ' ')
        length--;
    name[length] = '\0';
    return length > 0 ? jss_derived_name(document, name) : JSS_NULL;
}

void jss_add_tool_needs(JssDocument *document, JssRows *needs, JssNeedRow place, int64_t list)
{
    char need[16] = "tool";
    size_t at = 0;

    for (int number = 2; (place.resource = jss_next_tool(document, list, &at)) != JSS_NULL;
         number++) {
        place.need = jss_derived_name(document, need);
        place.during = jss_derived_name(document, "throughout");
        place.amount = place.tends = 1;
        place.duration = JSS_NULL;
        jss_rows_append(document->host, needs, &place);
        (void)snprintf(need, sizeof need, "tool %d", number);
    }
}

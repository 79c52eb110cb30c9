#include "report/page_writer.h"

#include <inttypes.h>
#include <string.h>

void jss_begin_page_table(JssPageWriter *writer, const char *name)
{
    jss_text_add(writer->text, "],\n\"%s\":[", name);
    writer->is_first_row = true;
}

void jss_add_page_row(JssPageWriter *writer, const int64_t *cells, int count)
{
    jss_text_append(writer->text, writer->is_first_row ? "[" : ",[", 2 - writer->is_first_row);
    for (int i = 0; i < count; i++) {
        if (cells[i] == JSS_NULL)
            jss_text_append(writer->text, "null", strlen("null"));
        else
            jss_text_add(writer->text, "%" PRId64, cells[i]);
        jss_text_append(writer->text, i + 1 < count ? "," : "]", 1);
    }
    writer->is_first_row = false;
}

int64_t jss_page_text(JssPageWriter *writer, const char *text)
{
    return text ? jss_names_add(writer->host, &writer->texts, text, strlen(text)) : JSS_NULL;
}

int64_t jss_page_name(JssPageWriter *writer, int64_t cell)
{
    return jss_page_text(
        writer, cell == JSS_NULL ? NULL : jss_document_text(writer->review->document, cell));
}

/* Whatever means something to JSON or to HTML is given by its number. */
static void add_string(JssText *text, const char *string)
{
    jss_text_append(text, "\"", 1);
    for (const char *at = string; *at != '\0'; at++)
        if ((unsigned char)*at < ' ' || strchr("\"\\<>&", *at))
            jss_text_add(text, "\\u%04x", (unsigned)*at);
        else
            jss_text_append(text, at, 1);
    jss_text_append(text, "\"", 1);
}

void jss_add_page_texts(JssPageWriter *writer)
{
    JssText *text = writer->text;

    jss_begin_page_table(writer, "texts");
    for (int i = 0; i < writer->texts.count; i++) {
        jss_text_append(text, ",", i > 0);
        add_string(text, jss_names_text(&writer->texts, i));
    }
    jss_text_add(text, "]}");
}

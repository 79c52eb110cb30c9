#include "report/markup.h"

#include <string.h>

/* XML cannot hold control characters at all, nor U+FFFE and U+FFFF. */
void jss_add_escaped(JssText *text, const char *string)
{
    static const char specials[] = "<>&\"'";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};

    for (; *string != '\0'; string++) {
        const char *special = strchr(specials, *string);
        bool is_noncharacter =
            text->host->from_utf8 == NULL &&
            (strncmp(string, "\xEF\xBF\xBE", 3) == 0 || strncmp(string, "\xEF\xBF\xBF", 3) == 0);

        if (special)
            jss_text_append(text, entities[special - specials],
                            strlen(entities[special - specials]));
        else
            jss_text_append(text, (unsigned char)*string < ' ' || is_noncharacter ? " " : string,
                            1);
        string += is_noncharacter ? 2 : 0;
    }
}

void jss_add_time(JssText *text, const JssReview *review, JssTime tick, const char *format)
{
    JssMark mark = jss_mark(review->host);

    jss_add_escaped(text, jss_clock_text(review->host, review->document->clock, tick, format));
    jss_free_since(review->host, mark);
}

void jss_add_length(JssText *text, const JssReview *review, double ticks)
{
    JssMark mark = jss_mark(review->host);

    jss_add_escaped(text, jss_clock_length(review->host, review->document->clock, ticks));
    jss_free_since(review->host, mark);
}

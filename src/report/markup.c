#include "report/markup.h"

#include <string.h>

#include "base/sort.h"

#define DIGITS "0123456789"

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

static bool is_named_earlier(const void *context, int32_t a, int32_t b)
{
    const JssDocument *document = context;
    const char *x = jss_document_text(document, document->tables[JSS_MACHINES].machines[a].machine);
    const char *y = jss_document_text(document, document->tables[JSS_MACHINES].machines[b].machine);

    for (;; x++, y++) {
        size_t x_digits = strspn(x, DIGITS);
        size_t y_digits = strspn(y, DIGITS);

        if (x_digits > 0 && y_digits > 0 && x_digits != y_digits)
            return x_digits < y_digits;
        if (*x != *y || *x == '\0')
            return (unsigned char)*x < (unsigned char)*y;
    }
}

int32_t *jss_lane_order(const JssReview *review)
{
    int32_t *order = jss_identity(review->host, review->lane_count);

    jss_sort(review->host, order, review->lane_count, is_named_earlier, review->document);
    return order;
}

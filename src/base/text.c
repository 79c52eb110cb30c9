#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

JssText jss_text_create(JssHost *host)
{
    return (JssText){host, JSS_NEW(host, char, 1024), 0, 1024};
}

static void make_room(JssText *text, size_t length)
{
    if (text->length + length >= text->capacity) {
        text->capacity = 2 * text->capacity + length;
        text->data = jss_resize(text->host, text->data, text->capacity, 1);
    }
}

void jss_text_append(JssText *text, const char *bytes, size_t length)
{
    make_room(text, length);
    memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
    jss_work(text->host, 1 + (int64_t)(length / 16));
}

void jss_text_add(JssText *text, const char *format, ...)
{
    for (;;) {
        va_list arguments;

        va_start(arguments, format);
        size_t length =
            (size_t)jss_max(0, vsnprintf(text->data + text->length, text->capacity - text->length,
                                         format, arguments));
        va_end(arguments);
        jss_work(text->host, 32);
        if (text->length + length < text->capacity) {
            text->length += length;
            return;
        }
        make_room(text, length);
    }
}

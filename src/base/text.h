/* A string that grows. */
#ifndef JSS_BASE_TEXT_H
#define JSS_BASE_TEXT_H

#include "base/host.h"

typedef struct JssText {
    JssHost *host;
    char *data;
    size_t length;
    size_t capacity;
} JssText;

JssText jss_text_create(JssHost *host);
void jss_text_append(JssText *text, const char *bytes, size_t length);
void jss_text_add(JssText *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif

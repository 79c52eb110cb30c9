/* The distinct strings of a document, numbered. */
#ifndef JSS_DOCUMENT_NAMES_H
#define JSS_DOCUMENT_NAMES_H

#include "base/host.h"

typedef struct JssNames {
    int count;
    size_t *offsets; /* into text, by number */
    char *text;
    size_t text_used;
    size_t text_capacity;
    int32_t *slots; /* open addressing: a name's number plus one */
    int slot_count;
} JssNames;

JssNames jss_names_create(JssHost *host);

/* The number of the string, which is added if it is new. It holds no zero byte. */
int jss_names_add(JssHost *host, JssNames *names, const char *text, size_t length);

/* Valid until the next name is added. */
static inline const char *jss_names_text(const JssNames *names, int64_t number)
{
    return names->text + names->offsets[number];
}

/* Renumbers in byte order, and stores each name's new number. No name may be added afterwards. */
void jss_names_sort(JssHost *host, JssNames *names, int32_t *new_number);

/* The number of the string among sorted names, or JSS_NONE. */
int jss_names_find(const JssNames *names, const char *text);

#endif

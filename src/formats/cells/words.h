/* Headings and keywords as words, whatever their case, their spaces and their umlauts. */
#ifndef JSS_FORMATS_CELLS_WORDS_H
#define JSS_FORMATS_CELLS_WORDS_H

#include "base/host.h"

#define JSS_MOST_WORDS 16
#define JSS_MOST_LETTERS 120

#define JSS_YES_WORDS " yes y true t x ja j wahr "
#define JSS_NO_WORDS " no n false f nein falsch "

/*
 * "RunHrs/Pc" has the words run, hrs, per and pc, and "Op #" op and no. A text with too many words
 * or letters has none.
 */
typedef struct JssWords {
    const char *text;
    char letters[JSS_MOST_LETTERS + 1]; /* all words, joined */
    uint8_t starts[JSS_MOST_WORDS + 1]; /* in `letters` */
    int count;
    int bracket; /* the first word after an opening bracket, or `count` */
} JssWords;

JssWords jss_split_words(const char *text);

/* Where the letters stand in a list such as " one two ", or JSS_NONE. */
int jss_find_listed(const char *list, const char *letters, size_t length);

/* Whether that list has the words from `first` up to `end`, joined. */
static inline bool jss_lists_words(const char *list, const JssWords *words, int first, int end)
{
    return jss_find_listed(list, words->letters + words->starts[first],
                           words->starts[end] - words->starts[first]) != JSS_NONE;
}

/* The same for a whole text. */
bool jss_lists_text(const char *list, const char *text);

bool jss_have_same_words(const char *one, const char *other);

#endif

#include "formats/cells/words.h"

#include <string.h>

typedef enum Class {
    GAP,
    SMALL,
    CAPITAL,
    DIGIT,
    SIGN /* a word by itself */
} Class;

typedef struct Letter {
    const char *bytes;
    const char *folded;
    Class class;
} Letter;

static const Letter specials[] = {
    {"\xC3\xA4", "ae", SMALL},   {"\xC3\xB6", "oe", SMALL},
    {"\xC3\xBC", "ue", SMALL},   {"\xC3\x84", "ae", CAPITAL},
    {"\xC3\x96", "oe", CAPITAL}, {"\xC3\x9C", "ue", CAPITAL},
    {"\xC3\x9F", "ss", SMALL},   {"\xCC\x88", "e", SMALL}, /* the dots of a decomposed umlaut */
    {"\xC2\xA0", "", GAP},       {"\xE2\x80\xAF", "", GAP},
    {"\xE2\x80\x8B", "", GAP},   {"\xE2\x80\x93", "", GAP},
    {"\xEF\xBB\xBF", "", GAP},   {"\xEF\xBC\x88", "", GAP},
    {"\xEF\xBC\x89", "", GAP},   /* brackets of full width */ {"/", "per", SIGN},
    {"#", "no", SIGN},           {"%", "percent", SIGN}};

/* `own` has room for a byte that stands for itself. Returns how many bytes the letter has. */
static size_t read_letter(const char *at, char own[2], Letter *letter)
{
    char c = *at;

    own[0] = (char)(c >= 'A' && c <= 'Z' ? c | 0x20 : c);
    own[1] = '\0';
    *letter = (Letter){NULL, own,
                       c >= 'A' && c <= 'Z'   ? CAPITAL
                       : c >= '0' && c <= '9' ? DIGIT
                       : c >= 'a' && c <= 'z' ? SMALL
                                              : GAP};
    if (letter->class != GAP)
        return 1;
    for (const Letter *special = specials; special < specials + JSS_LENGTH(specials); special++)
        if (strncmp(at, special->bytes, strlen(special->bytes)) == 0) {
            *letter = *special;
            return strlen(special->bytes);
        }
    letter->class = (unsigned char)c > 127 ? SMALL : GAP;
    return 1;
}

JssWords jss_split_words(const char *text)
{
    JssWords words = {.text = text, .bracket = JSS_NONE};
    size_t length = 0;
    Class last = GAP;

    for (const char *at = text; *at != '\0';) {
        char own[2];
        Letter letter;

        if ((*at == '(' || *at == '[' || strncmp(at, "\xEF\xBC\x88", 3) == 0) && words.count > 0 &&
            words.bracket == JSS_NONE)
            words.bracket = words.count;
        at += read_letter(at, own, &letter);
        if (letter.class != GAP) {
            size_t size = strlen(letter.folded);
            bool begins = letter.class == SIGN ||
                          (letter.class != last && (letter.class != SMALL || last != CAPITAL));

            if (length + size > JSS_MOST_LETTERS || words.count + begins > JSS_MOST_WORDS)
                return (JssWords){.text = text};
            words.count += begins;
            memcpy(words.letters + length, letter.folded, size);
            length += size;
            words.starts[words.count] = (uint8_t)length;
        }
        last = letter.class;
    }
    words.bracket = words.bracket == JSS_NONE ? words.count : words.bracket;
    return words;
}

int jss_find_listed(const char *list, const char *letters, size_t length)
{
    char word[JSS_MOST_LETTERS + 3] = " ";

    JSS_ASSERT(length <= JSS_MOST_LETTERS);
    memcpy(word + 1, letters, length);
    word[length + 1] = ' ';

    const char *found = strstr(list, word);

    return found ? (int)(found - list) : JSS_NONE;
}

bool jss_lists_text(const char *list, const char *text)
{
    JssWords words = jss_split_words(text);

    return jss_lists_words(list, &words, 0, words.count);
}

bool jss_have_same_words(const char *one, const char *other)
{
    JssWords first = jss_split_words(one);
    JssWords second = jss_split_words(other);

    return first.count > 0 ? strcmp(first.letters, second.letters) == 0 : strcmp(one, other) == 0;
}

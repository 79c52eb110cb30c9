#include "postgres/io/file_text.h"

#include "mb/pg_wchar.h"

#include "base/text.h"
#include "formats/formats.h"

typedef struct Wide {
    const char *mark;
    size_t width;
    bool is_big_endian;
} Wide;

/* The marks of UTF-32 begin like those of UTF-16, so they come first. */
static const Wide wides[] = {{"\xFF\xFE\0\0", 4, false},
                             {"\0\0\xFE\xFF", 4, true},
                             {"\xFF\xFE", 2, false},
                             {"\xFE\xFF", 2, true}};

static _Noreturn void refuse_at(JssHost *host, const char *bytes, size_t offset,
                                const char *complaint, const char *hint)
{
    JssTextPosition place = {1, 1};

    for (size_t i = 0; i < offset; i++)
        place = bytes[i] == '\n' ? (JssTextPosition){place.line + 1, 1}
                                 : (JssTextPosition){place.line, place.column + 1};
    jss_refuse_file(host, place, complaint, hint);
}

static pg_wchar unit_at(const char *bytes, const Wide *wide)
{
    pg_wchar unit = 0;

    for (size_t i = 0; i < wide->width; i++)
        unit = unit << 8 | (unsigned char)bytes[wide->is_big_endian ? i : wide->width - 1 - i];
    return unit;
}

static JssText narrow(JssHost *host, const char *bytes, size_t length, const Wide *wide)
{
    JssText utf8 = jss_text_create(host);

    for (size_t at = 0; at < length; at += wide->width) {
        pg_wchar code = at + wide->width <= length ? unit_at(bytes + at, wide) : 0;
        unsigned char encoded[4];

        if (is_utf16_surrogate_first(code) && at + 2 * wide->width <= length &&
            is_utf16_surrogate_second(unit_at(bytes + at + wide->width, wide))) {
            at += wide->width;
            code = surrogate_pair_to_codepoint(code, unit_at(bytes + at, wide));
        }
        if (!is_valid_unicode_codepoint(code) || is_utf16_surrogate_first(code) ||
            is_utf16_surrogate_second(code))
            refuse_at(host, utf8.data, utf8.length, "is not valid UTF-16 or UTF-32",
                      "Save it again as UTF-8.");
        unicode_to_utf8(code, encoded);
        jss_text_append(&utf8, (char *)encoded, pg_utf_mblen(encoded));
    }
    return utf8;
}

static const Wide *find_wide(const char **bytes, size_t *length)
{
    for (const Wide *wide = wides; wide < wides + JSS_LENGTH(wides); wide++)
        if (*length >= wide->width && memcmp(*bytes, wide->mark, wide->width) == 0) {
            *bytes += wide->width;
            *length -= wide->width;
            return wide;
        }

    /* Any header has ASCII letters, and in UTF-16 each of them has a zero byte. */
    for (size_t at = 0; at + 2 < Min(*length, 256) && *length % 2 == 0; at++)
        if ((*bytes)[at] == 0 && (*bytes)[at + 1] != 0 && (*bytes)[at + 2] == 0)
            return &wides[at % 2 ? 2 : 3];
    return NULL;
}

static int choose_encoding(JssHost *host, const char *bytes, size_t length, const char *name)
{
    int encoding = name ? pg_char_to_encoding(name) : PG_UTF8;

    if (encoding < 0)
        jss_refuse(host, JSS_ERROR_ARGUMENT, psprintf("encoding \"%s\"", name), "is unknown", NULL,
                   "Use a name that PostgreSQL knows, such as WIN1250 or LATIN9.");

    size_t valid = pg_encoding_verifymbstr(encoding, bytes, (int)length);

    if (valid == length)
        return encoding;
    if (name || bytes[valid] == '\0')
        refuse_at(host, bytes, valid,
                  name ? psprintf("is not valid %s", name) : "has a zero byte, and so is not text",
                  "Save it as CSV, in UTF-8.");

    /* Windows-1252 hardly ever looks like UTF-8 by chance, so such a file is damaged or mixed. */
    for (size_t i = 0; i < length; i++)
        if (strchr("\x81\x8D\x8F\x90\x9D", bytes[i]) || (i < valid && IS_HIGHBIT_SET(bytes[i])))
            refuse_at(host, bytes, Max(i, valid), "is neither UTF-8 nor Windows-1252",
                      "Save it as UTF-8, or give the option encoding.");
    ereport(NOTICE, errmsg("the file is not UTF-8, and is read as Windows-1252"),
            errhint("If names look wrong, give the option encoding."));
    return PG_WIN1252;
}

const char *jss_file_text(JssHost *host, const char *bytes, size_t length, const char *encoding)
{
    if (length >= 4 && memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0)
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the file",
                   "is an .xls workbook, or one with a password", NULL,
                   "Save it as .xlsx without a password, or as CSV.");

    const Wide *wide = find_wide(&bytes, &length);

    if (wide) {
        JssText utf8 = narrow(host, bytes, length, wide);

        bytes = utf8.data;
        length = utf8.length;
        encoding = "UTF8";
    }
    for (; length >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0; bytes += 3, length -= 3)
        encoding = "UTF8";

    int source = choose_encoding(host, bytes, length, encoding);
    const char *converted =
        (char *)pg_do_encoding_conversion((unsigned char *)bytes, (int)length, source, PG_UTF8);

    return converted == bytes ? pnstrdup(bytes, length) : converted;
}

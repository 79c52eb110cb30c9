#include "postgres/input/file_text.h"

#include "mb/pg_wchar.h"

#include "base/text.h"
#include "formats/formats.h"

static _Noreturn void refuse_at(JssHost *host, const char *bytes, size_t offset,
                                const char *complaint, const char *hint)
{
    JssTextPosition place = {1, 1};

    for (size_t i = 0; i < offset; i++)
        place = bytes[i] == '\n' ? (JssTextPosition){place.line + 1, 1}
                                 : (JssTextPosition){place.line, place.column + 1};
    jss_refuse_file(host, place, complaint, hint);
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
    if (length >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0)) {
        JssText utf8 = jss_text_create(host);

        if (!jss_append_utf16(&utf8, "UTF-16", bytes, length))
            refuse_at(host, utf8.data, utf8.length, "is not valid UTF-16",
                      "Save it again as UTF-8.");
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

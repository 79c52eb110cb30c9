#include "postgres/io/encodings.h"

#include "common/string.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

static const char *escape_invalid(const char *text, int encoding)
{
    StringInfo valid = makeStringInfo();

    for (int left = (int)strlen(text); left > 0;) {
        int length = pg_encoding_verifymbstr(encoding, text, left);

        appendBinaryStringInfo(valid, text, length);
        if (length < left)
            appendStringInfo(valid, "\\x%02x", (unsigned char)text[length++]);
        text += length;
        left -= length;
    }
    return valid->data;
}

const char *jss_valid_text(const char *message)
{
    return escape_invalid(message, GetDatabaseEncoding());
}

/* The script that updates from 1.0 mends stored messages with it. */
JSS_SQL_FUNCTION(jss_sql_valid_text)
{
    PG_RETURN_TEXT_P(cstring_to_text(jss_valid_text(text_to_cstring(PG_GETARG_TEXT_PP(0)))));
}

/* A database in SQL_ASCII holds what its clients have sent. */
static const char *to_utf8(const char *text)
{
    int encoding =
        GetDatabaseEncoding() != PG_SQL_ASCII ? GetDatabaseEncoding() : pg_get_client_encoding();

    if (encoding == PG_SQL_ASCII)
        encoding = PG_UTF8;
    text = escape_invalid(text, encoding);
    return (char *)pg_do_encoding_conversion((unsigned char *)text, (int)strlen(text), encoding,
                                             PG_UTF8);
}

const char *jss_markup_for_client(const char *markup)
{
    if (pg_get_client_encoding() == PG_UTF8 || pg_is_ascii(markup))
        return markup;

    StringInfo ascii = makeStringInfo();

    for (const unsigned char *at = (const unsigned char *)to_utf8(markup); *at != '\0';
         at += pg_utf_mblen(at)) {
        CHECK_FOR_INTERRUPTS();
        if (IS_HIGHBIT_SET(*at))
            appendStringInfo(ascii, "&#x%X;", utf8_to_unicode(at));
        else
            appendStringInfoCharMacro(ascii, (char)*at);
    }
    return ascii->data;
}

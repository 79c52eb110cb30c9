#include "formats/cells/units.h"

#include <string.h>

#define PIECES                                                                                     \
    " pc pcs pce piece pieces ea each unit units part parts item qty quantity st stk stck stueck " \
    "teil teile me "
#define LOTS " lot batch order job op los auftrag "
#define MASSES                                                                                     \
    " kg g t to lb lbs oz ton tons tonne tonnes tonnen gram grams gramm kilo kilos kilogram "      \
    "kilograms kilogramm pound pounds kgs "
#define FILLERS                                                                                    \
    " in of local lokal planned plan est estimated soll decimal dezimal calendar kalender "        \
    "operations "

typedef struct Zone {
    const char *names;
    int hours;
} Zone;

static const Zone zones[] = {{" utc gmt ", 0}, {" cet mez ", 1}, {" cest mesz ", 2}};

/* A way to write a time or a date, such as hh:mm or TT.MM.JJJJ. */
static bool read_pattern(const JssWords *words, int first, int end, JssUnit *unit)
{
    char letters[JSS_MOST_LETTERS + 1] = {0};
    size_t count = 0;

    for (int w = first; w < end; w++)
        if (!jss_lists_words(" per ", words, w, w + 1)) {
            memcpy(letters + count, words->letters + words->starts[w],
                   words->starts[w + 1] - words->starts[w]);
            count += words->starts[w + 1] - words->starts[w];
        }
    if (strchr(words->text, ':')) {
        unit->has_minutes_first = jss_find_listed(" mmss mss minsec minsek ", letters, count) >= 0;
        if (unit->has_minutes_first ||
            jss_find_listed(" hhmm hmm hm hhmmss hmmss hms hmin stdmin ", letters, count) >= 0) {
            unit->time = unit->has_minutes_first ? JSS_MINUTE : JSS_HOUR;
            return true;
        }
    }
    if (strspn(letters, "dtmyjhs") < count || strchr(letters, 'm') == NULL ||
        strpbrk(letters, "yj") == NULL)
        return false;
    unit->date_order = strchr("dt", letters[0]) ? JSS_DAY_FIRST
                       : letters[0] == 'm'      ? JSS_MONTH_FIRST
                                                : JSS_ANY_ORDER;
    return true;
}

/* UTC, or UTC+1. */
static bool read_zone(const JssWords *words, int w, int end, JssUnit *unit)
{
    const Zone *zone = zones;
    char rest[8] = {0};

    while (!jss_lists_words(zone->names, words, w, w + 1))
        if (++zone == zones + JSS_LENGTH(zones))
            return false;
    unit->offset = zone->hours * JSS_HOUR;
    unit->has_offset = w + 1 == end;
    for (const char *at = words->text; *at != '\0' && w + 1 < end && zone == zones; at++)
        if ((*at == '+' || *at == '-') && strcspn(at, ")]") < sizeof rest) {
            memcpy(rest, at, strcspn(at, ")]"));
            unit->has_offset = jss_read_offset(rest, &unit->offset);
            break;
        }
    return unit->has_offset;
}

static int64_t time_of(const JssWords *words, int w)
{
    char word[JSS_MOST_LETTERS + 1] = {0};

    memcpy(word, words->letters + words->starts[w], words->starts[w + 1] - words->starts[w]);
    if (jss_lists_words(" week weeks wk wks woche wochen ", words, w, w + 1))
        return 7 * JSS_DAY;
    return word[strspn(word, "abcdefghijklmnopqrstuvwxyz")] == '\0' ? jss_read_unit(word) : 0;
}

/* What follows "per". An M may be a thousand, a metre or a minute, so it is none of them. */
static bool read_divisor(const JssWords *words, int w, JssUnit *unit)
{
    const char *word = words->letters + words->starts[w];
    int width = words->starts[w + 1] - words->starts[w];

    if (*word >= '0' && *word <= '9' && width <= 7) {
        int64_t number = 0;

        for (int i = 0; i < width; i++)
            number = 10 * number + word[i] - '0';
        unit->per = number == 0 && width == 3 && unit->per <= 1000 ? unit->per * 1000 : number;
        return unit->per > 0;
    }
    if (jss_lists_words(" c hundred hundert ", words, w, w + 1))
        unit->per = 100;
    else if (jss_lists_words(" k thousand tausend ", words, w, w + 1))
        unit->per = 1000;
    else if (jss_lists_words(PIECES, words, w, w + 1))
        unit->per = jss_max(unit->per, 1);
    else if (jss_lists_words(LOTS, words, w, w + 1))
        unit->is_for_lot = true;
    else if (unit->is_pieces && !jss_lists_words(" m ", words, w, w + 1) && time_of(words, w) > 0)
        *unit = (JssUnit){.time = time_of(words, w), .is_rate = true};
    else
        return false;
    return true;
}

static bool read_word(const JssWords *words, int w, JssUnit *unit)
{
    if (time_of(words, w) > 0) {
        bool is_first = unit->time == 0 || unit->time == time_of(words, w);

        /* In "Std Min", the first word is "standard". */
        if (is_first || (w > 0 && jss_lists_words(" std ", words, w - 1, w))) {
            unit->time = time_of(words, w);
            return true;
        }
        return false;
    }
    if (jss_lists_words(PIECES, words, w, w + 1)) {
        unit->per = jss_max(unit->per, unit->time > 0);
        unit->is_pieces = unit->time == 0;
    } else if (jss_lists_words(" percent pct prozent ", words, w, w + 1)) {
        unit->is_percent = true;
    } else if (jss_lists_words(" total gesamt ", words, w, w + 1)) {
        unit->is_for_lot = true;
    } else if (jss_lists_words(" tick ticks ", words, w, w + 1)) {
        unit->is_ticks = true;
    } else if (jss_lists_words(MASSES, words, w, w + 1)) {
        unit->is_mass = true;
    } else {
        return jss_lists_words(FILLERS, words, w, w + 1);
    }
    return true;
}

void jss_read_unit_words(const JssWords *words, int first, int end, JssUnit *unit)
{
    bool is_divisor = false;

    if (first == end || read_pattern(words, first, end, unit))
        return;
    for (int w = first; w < end && !read_zone(words, w, end, unit); w++) {
        if (jss_lists_words(" per je pro ", words, w, w + 1) && w + 1 < end) {
            is_divisor = true;
        } else if (!(is_divisor && read_divisor(words, w, unit))) {
            /* In "per piece in hours" the unit comes last. */
            bool is_open = is_divisor && !jss_is_for_pieces(unit) && !unit->is_for_lot;

            unit->is_per_other |= is_open || (unit->time == 0 &&
                                              strchr(JSS_DIGITS, words->letters[words->starts[w]]));
            unit->has_other_words |= is_open || !read_word(words, w, unit);
        }
    }
}

void jss_read_bracket(const JssWords *words, JssUnit *unit)
{
    jss_read_unit_words(words, words->bracket, words->count, unit);
}

JssUnit jss_text_unit(const char *text)
{
    JssWords words = jss_split_words(text);
    JssUnit unit = {0};

    jss_read_unit_words(&words, 0, words.count, &unit);
    return unit;
}

const char *jss_unit_name(int64_t time)
{
    return time == JSS_MICROSECONDS ? "seconds"
           : time == JSS_MINUTE     ? "minutes"
           : time == JSS_HOUR       ? "hours"
           : time == JSS_DAY        ? "days of 24 hours"
                                    : "weeks of 168 hours";
}

/* What a heading says of its cells besides their meaning: Hrs/Pc, (kg), (CET), (dd/mm/yyyy). */
#ifndef JSS_FORMATS_CELLS_UNITS_H
#define JSS_FORMATS_CELLS_UNITS_H

#include "formats/cells/cells.h"
#include "formats/cells/words.h"

typedef struct JssUnit {
    int64_t time; /* microseconds; 0 if it names none */
    int64_t per;  /* the pieces that the time is for; 0 if it names none */
    bool is_for_lot;
    bool is_rate; /* pieces in that time */
    bool is_ticks;
    bool is_pieces;
    bool is_percent;
    bool is_mass;
    bool has_minutes_first; /* mm:ss */

    JssDateOrder date_order;
    bool has_offset;
    int64_t offset;   /* from UTC */
    const char *zone; /* a name, which only the host can tell from another word */

    bool has_other_words;
    bool is_per_other; /* as in hours per day, minutes per metre, or 1/100 h */
} JssUnit;

/* Adds what the words from `first` up to `end` say. */
void jss_read_unit_words(const JssWords *words, int first, int end, JssUnit *unit);

/* The same for those in brackets. */
void jss_read_bracket(const JssWords *words, JssUnit *unit);

/* What a whole cell says. */
JssUnit jss_text_unit(const char *text);

static inline bool jss_is_for_pieces(const JssUnit *unit)
{
    return unit->per > 0 || unit->is_rate;
}

/* "hours", for a unit's time. */
const char *jss_unit_name(int64_t time);

#endif

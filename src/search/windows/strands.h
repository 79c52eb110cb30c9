/* Strands: some consecutive steps of a job, which are taken out of a slab and put back as one. */
#ifndef JSS_SEARCH_WINDOWS_STRANDS_H
#define JSS_SEARCH_WINDOWS_STRANDS_H

#include "base/random.h"
#include "search/windows/outlets.h"

#define JSS_LONGEST_STRAND 12
#define JSS_MOST_STRANDS 3 /* that are out at once */

typedef struct JssStrand {
    int32_t knots[JSS_LONGEST_STRAND];
    int length;
    JssTime from; /* its first step is not put ahead of what ends by then */
} JssStrand;

typedef struct JssWeaver JssWeaver;

/* `slope` is what a tick costs a typical job. */
JssWeaver *jss_weaver_create(JssOutlets *outlets, JssRandom *random, double slope);

/* The longest around a knot, or from it on. Its length is 0 if none of those steps can move. */
JssStrand jss_strand_at(const JssSlab *slab, int knot, bool reaches_back);

/* The strands are of different jobs. It leaves the slab timed. */
void jss_take_out_strands(JssWeaver *weaver, const JssStrand *strands, int count);

/*
 * Likewise, unless it returns false: there is no place, the best seems to cost far more than
 * `allowance`, or all strands are back where they were. They must then be restored.
 */
JSS_MUST_USE bool jss_put_in_strand(JssWeaver *weaver, const JssStrand *strand, double allowance);

/* Goes back to before the strands were taken out. The times are then only about right. */
void jss_restore_strands(JssWeaver *weaver);

/* Times and sorts the slab, which widens the choice of places. */
void jss_weaver_sort(JssWeaver *weaver);

#endif

/*
 * A beam search over a strand's steps finds their places. The tails price what each would push.
 * Every place fits into the slab's order as it is, so no deadlock can come of it.
 */
#ifndef JSS_SEARCH_WINDOWS_BEAM_H
#define JSS_SEARCH_WINDOWS_BEAM_H

#include "search/windows/strands.h"

typedef struct JssBeam JssBeam;

typedef struct JssStepPlace {
    int32_t choice;
    int32_t next;   /* on the machine */
    JssRange ranks; /* that it may take: the last included */
    JssTime start;
} JssStepPlace;

JssBeam *jss_beam_create(JssOutlets *outlets, JssRandom *random, double slope);

/* Must come before a knot leaves its queue. */
void jss_beam_forget(JssBeam *beam, int knot);

/* For each step of a strand that is out. False as jss_put_in_strand() says. */
bool jss_find_places(JssBeam *beam, const JssStrand *strand, double allowance,
                     JssStepPlace *places);

#endif

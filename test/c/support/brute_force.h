/*
 * The optimum of a tiny problem, found without the model or the timing: every choice of machines,
 * teams and loads, every order, and every way to make room in a crowd or to share material is timed
 * tick by tick, and only the checker says which are valid.
 */
#ifndef JSS_TEST_BRUTE_FORCE_H
#define JSS_TEST_BRUTE_FORCE_H

#include "support/fixture.h"

typedef struct Optimum {
    bool is_known; /* with teams or material it may give up */
    bool
        is_loose; /* it hands nothing over and waits for no starter, so there may be a better one */
    bool exists;
    JssWide value; /* in ten-thousandths */
} Optimum;

Optimum brute_force(const JssDocument *document);

/* By the rows alone. `is_family` is from jss_find_families(). */
int64_t changeover_duration(const JssDocument *document, const bool *is_family, int64_t machine,
                            int64_t from, int64_t to);

#endif

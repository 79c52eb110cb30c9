/*
 * The optimum of a tiny problem, found without the model or the timing: every choice of machines,
 * every order, and every way to make room on a station is timed tick by tick, and only the checker
 * says which are valid.
 */
#ifndef JSS_TEST_BRUTE_FORCE_H
#define JSS_TEST_BRUTE_FORCE_H

#include "support/fixture.h"

typedef struct Optimum {
    bool exists;
    JssWide value; /* in ten-thousandths */
} Optimum;

Optimum brute_force(const JssDocument *document);

#endif

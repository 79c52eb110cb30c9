/* For small shops whose best plan is known. */
#ifndef JSS_TEST_BEST_PLAN_H
#define JSS_TEST_BEST_PLAN_H

#include "support/fixture.h"

/* The exact ones come first. */
extern const char *const general_methods[7];
enum {
    EXACT_METHOD_COUNT = 3
};

/*
 * Every general method has to find the value, and the exact ones that accept the problem to prove
 * it. Returns the result of `auto`.
 */
JssResult assert_best(const JssDocument *document, int64_t value);

void assert_span(const JssDocument *document, const JssResult *result, const char *job, int step,
                 JssTime start, JssTime end);

#endif

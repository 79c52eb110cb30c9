/*
 * Assertions. The C tests and the fuzzers are built with them (-DJSS_CHECKED=1), and the product is
 * not, as it must never abort a server. A condition is compiled either way, so it cannot rot.
 *
 * A condition changes nothing: it neither allocates, nor draws a random number, nor counts work.
 */
#ifndef JSS_BASE_ASSERT_H
#define JSS_BASE_ASSERT_H

#ifndef JSS_CHECKED
#define JSS_CHECKED 0
#endif

#if JSS_CHECKED
#undef NDEBUG
#include <assert.h>
#define JSS_ASSERT(condition) assert(condition)
#else
#define JSS_ASSERT(condition) ((void)(0 && (condition)))
#endif

#endif

/*
 * Literals: statements "view >= value", packed into one integer.
 *
 * Each variable x has two views, x and -x, so an upper bound is a lower bound of the other view. A
 * Boolean is a variable from 0 to 1. Of two literals of one view, the larger implies the smaller.
 */
#ifndef JSS_CP_LITERAL_H
#define JSS_CP_LITERAL_H

#include "base/host.h"

typedef int64_t JssLiteral;

/* Views take half of the low part, so that two literals can be added without a carry. */
#define JSS_LITERAL_UNIT ((int64_t)1 << 22)
#define JSS_MOST_VIEWS (1 << 21)
#define JSS_LARGEST_BOUND ((int64_t)1 << 39)

/* Views 0 and 1 are those of the constant 0. */
#define JSS_TRUE ((JssLiteral)0)
#define JSS_FALSE (JSS_LITERAL_UNIT + 1)

static inline JssLiteral jss_at_least(int view, int64_t value)
{
    return value * JSS_LITERAL_UNIT + view;
}

static inline JssLiteral jss_at_most(int view, int64_t value)
{
    return jss_at_least(view ^ 1, -value);
}

static inline int jss_view_of(JssLiteral literal)
{
    return (int)(literal & (JSS_LITERAL_UNIT - 1));
}

static inline int64_t jss_value_of(JssLiteral literal)
{
    return literal >> 22;
}

static inline JssLiteral jss_not(JssLiteral literal)
{
    return jss_at_most(jss_view_of(literal), jss_value_of(literal) - 1);
}

#endif

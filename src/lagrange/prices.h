/*
 * Prices of the cells of machines and resources, the Lagrange multipliers.
 *
 * They are kept as floats, but rounded to integers before any job is solved. Any prices give a
 * bound, so the rounded ones do, and their bound is computed without any floating-point error.
 */
#ifndef JSS_LAGRANGE_PRICES_H
#define JSS_LAGRANGE_PRICES_H

#include "lagrange/grid.h"
#include "search/run/search.h"

/* Where an operation lies in a relaxed schedule. */
typedef struct JssStay {
    int32_t way;
    int32_t start;
    int32_t end;
    int32_t setup; /* if its way takes resources: the cell from which it has its machine */
} JssStay;

static inline int jss_stay_entry(const JssWay *way, const JssStay *stay)
{
    return way->uses ? stay->setup : stay->start - way->lead;
}

/* The cell in which op leaves its machine. */
static inline int jss_stay_leave(const JssGrid *grid, const JssStay *stays, int op)
{
    return grid->ways[stays[op].way].holds ? stays[grid->problem->ops[op].next].start
                                           : stays[op].end;
}

static inline void jss_copy_stays(const JssJob *job, JssStay *to, const JssStay *from)
{
    memcpy(to + job->first_op, from + job->first_op,
           (size_t)(job->last_op - job->first_op + 1) * sizeof *to);
}

typedef struct JssPrices {
    JssGrid *grid;
    int count;      /* rows times priced cells */
    float *values;  /* by row, then cell */
    float *best;    /* those of the best bound so far */
    float *excess;  /* use less capacity in the relaxed schedule: the subgradient */
    JssStay *stays; /* by operation: the relaxed schedule */

    /* Set by jss_prices_round(). An integer cost is a value times 2 to the power `scale`. */
    int scale;
    int32_t *sums;  /* by row, then cell up to span: the rounded prices before it */
    int64_t income; /* what all capacity is worth */

    JssValue largest_cost; /* of any job; private */
} JssPrices;

JssPrices *jss_prices_create(JssGrid *grid);

void jss_prices_round(JssPrices *prices);

static inline const int32_t *jss_price_sums(const JssPrices *prices, int row)
{
    return prices->sums + (size_t)row * (size_t)(prices->grid->span + 1);
}

/* A value as an integer cost, rounded down. */
int32_t jss_prices_cost(const JssPrices *prices, JssValue value);

/* The dual value, given the sum of all jobs' least integer costs. */
static inline double jss_dual_value(const JssPrices *prices, int64_t costs)
{
    return ldexp((double)(costs - prices->income), -prices->scale);
}

/* Proves what a dual value does, if the windows are for `limit`: itself, or limit + 1 if less. */
void jss_prove_dual_value(JssSearch *search, JssValue limit, double value, const char *source);

/* Sets excess from stays. */
void jss_prices_measure(JssPrices *prices);

/* The direction's squared length, without the parts that would lower a price of 0. */
double jss_prices_length(const JssPrices *prices, const float *from, const float *direction);

/* values = max(0, from + step * direction) */
void jss_prices_move(JssPrices *prices, const float *from, const float *direction, double step);

/* Scales the values so that all capacity together is worth 1. If all are 0, they become alike. */
void jss_prices_normalize(JssPrices *prices);

/* Makes the values the best. */
void jss_prices_keep(JssPrices *prices);

/* Hands the best prices to the search, for jss_prices. */
void jss_prices_publish(const JssPrices *prices, JssSearch *search);

#endif

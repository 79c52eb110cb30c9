/*
 * What ways take of resources. A cell stands for its last tick: a way takes it if its team would be
 * at work then. A setup that takes anything has a cell of its own to begin in, as it may be done
 * early, and keeps the machine from then on.
 */
#ifndef JSS_LAGRANGE_USES_H
#define JSS_LAGRANGE_USES_H

#include "lagrange/prices.h"

/* A JssTake, in units of a row. */
typedef struct JssRowUse {
    int32_t row;
    int32_t held;
    int32_t amounts[JSS_PHASE_COUNT];
} JssRowUse;

typedef struct JssUses {
    int32_t first;       /* cell that the way can reach; the two tables begin with it */
    uint8_t *phases;     /* a bit for each that can go on in the cell */
    int32_t *setup_ends; /* for a setup that begins in it; NULL without such a setup */
    bool takes_setup;
    int count;
    JssRowUse items[];
} JssUses;

/* NULL if there are none. Unless its pauses are all known, only what the team holds counts. */
JssUses *jss_list_uses(const JssGrid *grid, const JssTeam *team, bool knows_pauses);

static inline bool jss_takes_setup(const JssWay *way)
{
    return way->uses && way->uses->takes_setup;
}

/* The most units that the way takes of one row's cell. */
int64_t jss_most_use(const JssWay *way);

/* Once the way has its cells. `setup` is in ticks, and 0 if none counts. */
void jss_tabulate_uses(const JssGrid *grid, const JssWay *way, JssTime setup);

void jss_tabulate_supplies(JssGrid *grid);

/* By cell, for one way at a time. A stay costs ends[end] - begins[start], machine and all. */
typedef struct JssBill {
    int32_t *begins;
    int32_t *ends;   /* without the machine if the way holds it */
    int32_t *setups; /* by start: the cell in which the cheapest setup begins */
    int32_t *scratch;
} JssBill;

JssBill jss_bill_create(const JssGrid *grid);

/* Fills it up to the cell `last`. */
void jss_draw_bill(const JssPrices *prices, const JssWay *way, int last, JssBill bill);

/* What the stay pays for resources. */
int64_t jss_price_of_uses(const JssPrices *prices, const JssStay *stay);

/* Adds what it takes of them to the excess. */
void jss_measure_uses(JssPrices *prices, const JssStay *stay);

#endif

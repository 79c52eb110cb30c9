/*
 * One process's part in a run: its budget, its working schedule, and the best it has found.
 *
 * A method loops on jss_search_step(), offers the schedules it finds and proves the bounds it can.
 */
#ifndef JSS_SEARCH_RUN_SEARCH_H
#define JSS_SEARCH_RUN_SEARCH_H

#include "base/random.h"
#include "schedule/schedule.h"
#include "search/run/options.h"

typedef struct JssBudget {
    double begin;
    double end;
    int64_t first_iteration;
    int64_t end_iteration;
} JssBudget;

/* What a tick of a machine or of one of a resource is worth for a time, in the user's units. */
typedef struct JssPriceRun {
    int pool; /* see team.h */
    JssTime start;
    JssTime end;
    double price;
} JssPriceRun;

/* More are averaged over longer times, as storing them would eat into the time limit. */
#define JSS_MOST_PRICE_RUNS 4000

typedef struct JssSearch {
    JssHost *host;
    const JssProblem *problem;
    const JssSettings *settings;
    JssRandom random;
    JssSchedule *schedule;      /* any method may load and edit it, and leaves it committed */
    struct JssBuilder *builder; /* likewise; jss_begin_search() adds it */
    bool is_warm;               /* best began as an earlier run's schedule */
    bool ends_at_first_schedule;

    JssTimetable best;
    JssTimetable closest; /* while there is no best: the one with the fewest breaches, if any */
    JssTime closest_breaches;
    JssValue bound;
    const char *source; /* names the technique at work, for jss_bounds */
    int64_t iterations;
    int64_t proof_count; /* how often this process has raised the bound */
    JssPriceRun *prices; /* to be resized by a method that has prices */
    int price_count;

    /* The rest is private. */
    struct JssSearch *whole; /* the search that it is apart from, or NULL */
    JssBudget budget;
    bool counts_iterations; /* only the deadline may depend on the clock */
    bool is_over;
    bool ignores_gap;
    double allowed_gap;
    const char *unshared; /* the source of a best schedule that the host has yet to get */
    JssValue others_value;
    double clock;
    int64_t next_look;
} JssSearch;

/* A method is this, and a row in solve/methods.c. */
typedef struct JssMethod {
    const char *name;
    const char *summary;
    const char *accepts;             /* for people; NULL for every problem */
    const JssOption *const *options; /* ends with NULL */
    JssFeatures features;            /* those that it handles */

    /* Names what else about the problem is in its way, if anything. May be NULL. */
    const char *(*obstacle)(const JssProblem *problem);

    /* The size of the host's workshop that it wants, if any. */
    size_t (*workshop_size)(const JssProblem *problem, int worker_count);

    const struct JssFormulationKind *formulation; /* if it solves one integer program */
    bool has_prices;
    void (*run)(JssSearch *search);
} JssMethod;

/* What a method accepts whose list is JSS_CLASSIC_FEATURES. */
#define JSS_CLASSIC_PROBLEMS "every problem without the rules of real routings, needs or batches"

extern const JssOption jss_max_iterations_option;
extern const JssOption jss_gap_option;

JssSearch *jss_search_create(JssHost *host, const JssProblem *problem, const JssSettings *settings);

/*
 * A search of another problem within this one's run. It shares nothing with other processes, and is
 * over when the run is, or when it has reached the run's bound.
 */
JssSearch *jss_search_apart(JssSearch *search, const JssProblem *problem);

/* Gives such a search the budget. Its iterations count on from this one's. */
void jss_search_lend(const JssSearch *search, JssSearch *apart);

/* Reads the clock and exchanges news with the host. */
void jss_search_look(JssSearch *search);

/* Whether the run has met its deadline or its gap, or was stopped, as of the last look. */
static inline bool jss_search_is_over(const JssSearch *search)
{
    return search->is_over;
}

/* Whether this bound, if it held, would end the run. */
bool jss_search_would_close(const JssSearch *search, JssValue bound);

/* Whether the run is still open, whatever is left of the budget. */
static inline bool jss_search_has_time(JssSearch *search)
{
    if (search->host->work >= search->next_look)
        jss_search_look(search);
    return !search->is_over;
}

/* Whether any of the budget is left, and the run is still open. */
static inline bool jss_search_goes_on(JssSearch *search)
{
    return jss_search_has_time(search) && search->iterations < search->budget.end_iteration &&
           (search->counts_iterations || search->clock < search->budget.end);
}

/* As jss_search_goes_on(), and counts the iteration that the caller then makes. */
static inline bool jss_search_step(JssSearch *search)
{
    jss_work(search->host, 8);
    if (!jss_search_goes_on(search))
        return false;
    search->iterations++;
    return true;
}

/* How much of the budget is used, from 0 to 1. */
double jss_search_progress(const JssSearch *search);

/* What falls or rises by a steady factor, from `first` at a progress of 0 to `last` at 1. */
static inline double jss_on_the_way(double first, double last, double progress)
{
    return first * pow(last / first, progress);
}

/* The processor's cycles in the whole budget. Under max_iterations that is a fixed guess. */
double jss_search_cycles(const JssSearch *search);

/* Those until the run's deadline, as of the last look. Infinite under max_iterations. */
double jss_search_cycles_left(const JssSearch *search);

/* The share of the whole budget that so many cycles are; it may be above 1. */
static inline double jss_search_share(const JssSearch *search, double cycles)
{
    return cycles / (jss_search_cycles(search) + 1);
}

/* Narrows the budget to a share of what is left, until jss_search_widen() gets the result. */
JssBudget jss_search_narrow(JssSearch *search, double share);
void jss_search_widen(JssSearch *search, JssBudget budget);

/* Narrows it to a share of the whole budget, as far as that is left. */
static inline JssBudget jss_search_narrow_to(JssSearch *search, double share)
{
    return jss_search_narrow(search, fmin(1, share / (1 - jss_search_progress(search) + 1e-9)));
}

/*
 * Keeps a complete timetable if it is the best schedule so far, and says whether it was. One with
 * breaches may become the closest.
 */
bool jss_search_offer(JssSearch *search, const JssTimetable *timetable);

/* No schedule has a value below `bound`. JSS_NO_VALUE says that there is no schedule. */
void jss_search_prove(JssSearch *search, JssValue bound, const char *source);

/* As jss_search_prove(), but it gets its row in jss_bounds even if a better bound is known. */
void jss_search_record(JssSearch *search, JssValue bound, const char *source);

/*
 * From now on the search goes on even if its value meets its bound, or it has no schedule to find.
 */
void jss_search_keep_open(JssSearch *search);

/* Takes over another process's schedule if it is better than best, and says whether it was. */
bool jss_search_adopt(JssSearch *search);

/* The best value that any process has reached. */
static inline JssValue jss_search_best_value(const JssSearch *search)
{
    return jss_min(search->best.value, search->others_value);
}

static inline bool jss_search_has_schedule(const JssSearch *search)
{
    return search->best.value != JSS_NO_VALUE;
}

/* Where a local search begins: the best schedule, else the closest timetable, else NULL. */
static inline const JssTimetable *jss_search_start(const JssSearch *search)
{
    return jss_search_has_schedule(search)         ? &search->best
           : search->closest.value != JSS_NO_VALUE ? &search->closest
                                                   : NULL;
}

/* Loads a timetable that is known to be feasible into the working schedule. */
void jss_search_load(JssSearch *search, const JssTimetable *timetable);

#endif

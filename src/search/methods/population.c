#include "search/methods/population.h"

#include <stdlib.h>

#include "base/sort.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"

#define MOST_MEMBERS 30
#define FOUNDING_SHARE 0.15 /* of the budget, for members that start from scratch */
#define FIRST_SPACING 0.3   /* of the founders' mean distance */
#define MACHINE_DISTANCE 3  /* in positions, of an operation on another machine */

/* How far from one parent toward the other a walk starts, in parts of the whole way. */
#define WHOLE_WAY 64
#define LEAST_WAY 16
#define MOST_WAY 32

typedef struct Population {
    JssSearch *search;
    JssTimetable members[MOST_MEMBERS + 1]; /* the one after the last is the newcomer */
    int count;
    double spread; /* the founders' mean distance */
} Population;

static double distance(JssSearch *search, const JssTimetable *a, const JssTimetable *b)
{
    int64_t total = 0;

    for (int op = 0; op < search->problem->op_count; op++)
        total += a->choice[op] == b->choice[op] ? abs(a->position[op] - b->position[op])
                                                : MACHINE_DISTANCE;
    jss_work(search->host, search->problem->op_count / 4);
    return (double)total;
}

static JssTimetable *newcomer_of(Population *population)
{
    JssSearch *search = population->search;
    JssTimetable *member = &population->members[population->count];

    if (member->choice == NULL)
        *member = jss_timetable_create(search->host, search->problem);
    return member;
}

/* The newcomer competes with the members that are too close to it, or else with the worst. */
static void admit(Population *population)
{
    JssSearch *search = population->search;
    JssTimetable newcomer = population->members[population->count];
    double spacing = FIRST_SPACING * population->spread * (1 - jss_search_progress(search));
    JssTimetable *rival = NULL;
    bool is_rival_close = false;

    for (JssTimetable *member = population->members;
         member < population->members + population->count; member++) {
        bool is_close = distance(search, member, &newcomer) <= spacing;

        if (is_close && jss_is_better(member, &newcomer))
            return;
        if (rival == NULL || is_close > is_rival_close ||
            (is_close == is_rival_close && jss_is_better(rival, member))) {
            rival = member;
            is_rival_close = is_close;
        }
    }
    if (rival == NULL || jss_is_better(rival, &newcomer))
        return;
    population->members[population->count] = *rival;
    *rival = newcomer;
}

static int draw_parent(Population *population)
{
    int first = jss_random_below(&population->search->random, population->count);
    int second = jss_random_below(&population->search->random, population->count);

    return jss_is_better(&population->members[second], &population->members[first]) ? second
                                                                                    : first;
}

/*
 * Loads a schedule in the order of start times that lie between the parents'. Each job's steps stay
 * in order, and so do any two operations that have one order in both.
 */
static void relink(JssSearch *search, const JssTimetable *from, const JssTimetable *to)
{
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(search->host);
    int32_t *order = jss_copy_order(search->host, problem);
    int32_t *choices = JSS_NEW(search->host, int32_t, problem->op_count);
    JssTime *times = JSS_NEW(search->host, JssTime, problem->op_count);
    int64_t way = jss_random_between(&search->random, LEAST_WAY, MOST_WAY);

    for (int op = 0; op < problem->op_count; op++) {
        times[op] = (WHOLE_WAY - way) * jss_span(from, op).start + way * jss_span(to, op).start;
        choices[op] = (jss_random_below(&search->random, WHOLE_WAY) < way ? to : from)->choice[op];
    }
    jss_sort_by_key(search->host, order, problem->op_count, times);
    jss_builder_repair(search->builder, order, choices);
    if (!jss_builder_load(search))
        jss_search_load(search, from);
    jss_free_since(search->host, mark);
}

static void found(Population *population, JssWalk walk, void *state)
{
    JssSearch *search = population->search;
    double total = 0;

    do {
        JssTimetable *founder = newcomer_of(population);

        if (population->count > 0)
            jss_dispatch_once(search, JSS_RANDOM, NULL);
        walk(state, founder);
        for (int i = 0; i < population->count; i++)
            total += distance(search, &population->members[i], founder);
        population->count++;
    } while (jss_search_goes_on(search) && population->count < MOST_MEMBERS &&
             (population->count < 2 || jss_search_progress(search) < FOUNDING_SHARE));
    population->spread = 2 * total / fmax(1, population->count * (population->count - 1));
}

void jss_evolve(JssSearch *search, JssWalk walk, void *state)
{
    Population population = {.search = search};

    if (!jss_builder_is_open(search->builder)) {
        while (jss_search_goes_on(search))
            walk(state, newcomer_of(&population));
        return;
    }
    found(&population, walk, state);
    while (jss_search_goes_on(search)) {
        int first = draw_parent(&population);
        int second = (first + jss_random_between(&search->random, 1, population.count - 1)) %
                     population.count;

        if (jss_search_adopt(search)) {
            jss_timetable_copy(search->problem, newcomer_of(&population), &search->best);
            admit(&population);
        }
        relink(search, &population.members[first], &population.members[second]);
        walk(state, newcomer_of(&population));
        admit(&population);
    }
}

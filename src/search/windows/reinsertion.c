#include "search/windows/reinsertion.h"

#include "search/windows/strands.h"

#define SIZE 4 /* of a slab: operations for each machine and each step of a job */
#define LARGEST_SIZE 2500
#define CYCLES_PER_OP 7e4

/* In delays of one job by one operation. */
#define FIRST_TEMPERATURE 2
#define LAST_TEMPERATURE 0.5
#define MOST_DELAY_SHARE 0.05 /* of the best value, that such a delay counts as */

/* Whatever changes early shifts all that follows, and so undoes the finer work there. */
#define LEAD 0.8

/* See jss_outlets_create(). */
#define FIRST_LENIENCE 3
#define LAST_LENIENCE 1.5

#define DRAWS_FOR_JOBS 20
#define MOVES_BETWEEN_SORTS 32

/* In mean durations. */
#define RIVAL_REACH 3
#define LONGEST_SHIFT 5 /* of a job's first step, either way */
#define LONGEST_ADVANCE 4

#define LATER_STEPS_CHANCE 0.4  /* that the steps before the one that is drawn stay */
#define SAME_MACHINE_CHANCE 0.5 /* that a rival is drawn there, and not on any of its choices */
#define SHIFT_CHANCE 0.35
#define EARLIER_RIVAL_CHANCE 0.3 /* for a late job: by up to its lateness */

typedef struct Reinserter {
    JssSearch *search;
    JssEffects *effects;
    double slope; /* what a tick costs a typical job */
    double delay_cost;

    JssSlab *slab;
    JssOutlets *outlets;
    JssWeaver *weaver;
    JssStrand strands[JSS_MOST_STRANDS];
    int count;
} Reinserter;

static int job_of(const JssSlab *slab, int knot)
{
    return slab->problem->ops[slab->knots.items[knot].op].job;
}

static void add_strand(Reinserter *reinserter, int knot)
{
    const JssSlab *slab = reinserter->slab;
    JssRandom *random = &reinserter->search->random;
    JssStrand *strand = &reinserter->strands[reinserter->count];

    for (int i = 0; i < reinserter->count; i++)
        if (job_of(slab, reinserter->strands[i].knots[0]) == job_of(slab, knot))
            return;
    *strand = jss_strand_at(slab, knot, !jss_random_chance(random, LATER_STEPS_CHANCE));
    if (strand->length == 0)
        return;

    double shift = jss_random_chance(random, SHIFT_CHANCE)
                       ? LONGEST_SHIFT * (2 * jss_random_share(random) - 1)
                       : -LONGEST_ADVANCE * jss_random_share(random);
    JssTime ticks = (JssTime)(shift * reinserter->effects->mean_duration);
    JssCalendar calendar = reinserter->outlets->calendar;
    JssTime start = jss_knot_span(slab, strand->knots[0]).start;

    strand->from = jss_calendar_shift(slab->host, calendar, start, ticks);
    reinserter->count++;
}

/* What one of the machines that a step of the strand could use is doing at about its time. */
static int draw_rival(const Reinserter *reinserter, const JssStrand *strand)
{
    const JssSlab *slab = reinserter->slab;
    const JssProblem *problem = slab->problem;
    const JssKnot *knots = slab->knots.items;
    JssRandom *random = &reinserter->search->random;
    int knot = strand->knots[jss_random_below(random, strand->length)];
    const JssOp *step = &problem->ops[knots[knot].op];
    const JssOutlet *outlet =
        reinserter->outlets->by_knot[knots[strand->knots[strand->length - 1]].after];
    int machine =
        jss_random_chance(random, SAME_MACHINE_CHANCE)
            ? knots[knot].machine
            : problem->choices[jss_random_between(random, step->first_choice, step->end_choice - 1)]
                  .machine;
    double shift = RIVAL_REACH * reinserter->effects->mean_duration *
                   (jss_random_share(random) - jss_random_share(random));

    if (outlet && outlet->job && outlet->time > outlet->job->due &&
        jss_random_chance(random, EARLIER_RIVAL_CHANCE))
        shift -= jss_random_share(random) * (double)(outlet->time - outlet->job->due);

    JssTime time = jss_knot_span(slab, knot).start + (JssTime)shift;
    int rival = knots[slab->queues[machine].head].next;

    while (jss_is_in_slab(slab, knots[rival].next) && jss_knot_span(slab, rival).end <= time)
        rival = knots[rival].next;
    return rival;
}

static void draw_strands(Reinserter *reinserter)
{
    const JssSlab *slab = reinserter->slab;
    JssRandom *random = &reinserter->search->random;
    int wanted = jss_random_between(random, 1, JSS_MOST_STRANDS);

    reinserter->count = 0;
    add_strand(reinserter, slab->order[jss_random_below(random, slab->op_count)]);
    for (int tries = 0;
         reinserter->count > 0 && reinserter->count < wanted && tries < DRAWS_FOR_JOBS; tries++) {
        int rival = draw_rival(reinserter,
                               &reinserter->strands[jss_random_below(random, reinserter->count)]);

        if (jss_is_in_slab(slab, rival))
            add_strand(reinserter, rival);
    }
    for (int i = reinserter->count - 1; i > 0; i--) {
        int other = jss_random_below(random, i + 1);
        JssStrand strand = reinserter->strands[i];

        reinserter->strands[i] = reinserter->strands[other];
        reinserter->strands[other] = strand;
    }
}

static double value_of(const Reinserter *reinserter)
{
    return reinserter->outlets->cost + (double)reinserter->slab->setup_term;
}

/* Returns whether the move is kept. */
static bool try_move(Reinserter *reinserter, double limit)
{
    jss_take_out_strands(reinserter->weaver, reinserter->strands, reinserter->count);
    for (int i = 0; i < reinserter->count; i++)
        if (!jss_put_in_strand(reinserter->weaver, &reinserter->strands[i],
                               limit - value_of(reinserter)) ||
            value_of(reinserter) > limit) {
            jss_restore_strands(reinserter->weaver);
            return false;
        }
    return true;
}

/* A slab that is the whole shop has true values, and ends early to have a new best one offered. */
static void improve(void *state, JssRange ranks, double progress, int32_t *choices)
{
    Reinserter *reinserter = state;
    JssSearch *search = reinserter->search;
    JssSlab *slab = reinserter->slab = jss_slab_create(search->schedule, ranks);
    double temperature =
        fmin(reinserter->delay_cost, MOST_DELAY_SHARE * (double)search->best.value) *
        jss_cooled(FIRST_TEMPERATURE, LAST_TEMPERATURE, progress);

    jss_estimate_effects(reinserter->effects, ranks.end);
    reinserter->outlets =
        jss_outlets_create(slab, reinserter->effects, reinserter->slope,
                           jss_on_the_way(FIRST_LENIENCE, LAST_LENIENCE, progress));
    reinserter->weaver = jss_weaver_create(reinserter->outlets, &search->random, reinserter->slope);

    double value = value_of(reinserter);
    double record = value + (double)(search->best.value - jss_schedule_value(search->schedule));

    if (slab->op_count < search->problem->op_count)
        record = -INFINITY;
    for (int64_t moves = 0; value >= record && jss_search_step(search); moves++) {
        if (moves % MOVES_BETWEEN_SORTS == 0)
            jss_weaver_sort(reinserter->weaver);
        draw_strands(reinserter);
        if (reinserter->count > 0 &&
            try_move(reinserter, value - temperature * log(1 - jss_random_share(&search->random))))
            value = value_of(reinserter);
    }
    jss_weaver_sort(reinserter->weaver);
    jss_slab_list(slab, choices);
}

JssWindowSearch jss_reinsertion(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    Reinserter *reinserter = JSS_NEW(search->host, Reinserter, 1);
    double steps = fmin(JSS_LONGEST_STRAND, (double)problem->op_count / problem->job_count);

    JSS_ASSERT(jss_fits_list(problem, JSS_REINSERTION_FEATURES));
    reinserter->search = search;
    reinserter->effects = jss_effects_create(search->schedule);
    reinserter->delay_cost = jss_typical_delay_cost(search->schedule);
    reinserter->slope = reinserter->delay_cost / reinserter->effects->mean_duration;
    return (JssWindowSearch){.name = "reinsertion",
                             .improve = improve,
                             .state = reinserter,
                             .size = fmin(LARGEST_SIZE, SIZE * steps * problem->machine_count),
                             .cycles_per_op = CYCLES_PER_OP,
                             .lead = LEAD};
}

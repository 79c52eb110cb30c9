/*
 * What reinsertion is tuned by. Times are in mean durations, and costs in what a typical late job
 * pays for such a time (JssScale).
 */
#ifndef JSS_SEARCH_WINDOWS_TUNING_H
#define JSS_SEARCH_WINDOWS_TUNING_H

/* Windows. A size is in operations. */
#define JSS_WINDOW_SIZE 3.0    /* for each machine and each step of a job */
#define JSS_LINKED_WINDOW 0.45 /* the factor where most jobs feed or await another */
#define JSS_SMALLEST_WINDOW 100
#define JSS_USUAL_WINDOW 1000 /* beyond which it grows only with the square root */
#define JSS_MARGIN 0.7        /* for each machine, if there are claims */
#define JSS_CYCLES_PER_OP 6e4 /* in one visit */
#define JSS_MOVES_BETWEEN_SORTS 24

/*
 * A search with more time explores more. Pairs of constants hold at these two budgets, in cycles of
 * all workers for each operation, and beyond; the rest lies between them.
 */
#define JSS_HURRIED_CYCLES 4e6
#define JSS_LEISURELY_CYCLES 1e8

/* Cooling. */
#define JSS_HURRIED_FIRST_TEMPERATURE 1.0
#define JSS_LEISURELY_FIRST_TEMPERATURE 2.8
#define JSS_LAST_TEMPERATURE 0.4
#define JSS_FREEZING_SHARE 0.3    /* in which it is brought down to 0 */
#define JSS_MOST_DELAY_SHARE 0.05 /* of the best value, that the unit of cost counts as */
#define JSS_MAXIMUM_HEAT 0.2      /* the factor under a maximum */
#define JSS_STEP_HEAT 0.15        /* and where late jobs are counted */
#define JSS_FRONT_LEAD 0.6 /* what changes early shifts all that follows, so it cools first */

/* What a move takes out. */
#define JSS_CRITICAL_CHANCE 0.65     /* that its first step is drawn by what its delay costs */
#define JSS_RIVAL_CHANCE 0.55        /* that a second job comes out */
#define JSS_HURRIED_THIRD_CHANCE 0.0 /* and then a third */
#define JSS_LEISURELY_THIRD_CHANCE 0.6
#define JSS_LATER_STEPS_CHANCE 0.3   /* that a job's steps before the drawn one stay */
#define JSS_TREE_CHANCE 0.1          /* that jobs which are linked with one come along */
#define JSS_BRANCH_CHANCE 0.8        /* then, for each link */
#define JSS_FELLOW_TAKER_CHANCE 0.25 /* that a rival is one for material */
#define JSS_POOL_RIVAL_CHANCE 0.1    /* that a rival is drawn in a pool, and not on a machine */
#define JSS_SAME_MACHINE_CHANCE 0.35 /* that this is the step's own, and not any of its choices */
#define JSS_RIVAL_REACH 3.0          /* in time */
#define JSS_EARLIER_RIVAL_CHANCE 0.3 /* for a late job: by up to its lateness */
#define JSS_SHIFT_CHANCE 0.35 /* that a job's first step may go either way, and not just ahead */
#define JSS_LONGEST_SHIFT 5.0
#define JSS_LONGEST_ADVANCE 4.0

/* The beam. */
#define JSS_BEAM_WIDTH 2
#define JSS_TEAMS_TRIED 4        /* on a machine */
#define JSS_PLACES_TRIED 10      /* for each of those */
#define JSS_RANKS_TRIED 2        /* in one gap of the machine */
#define JSS_SPELLS_PUSHING 2     /* the first of a phase, whose members a later claim may miss */
#define JSS_FAVOURITE_CHANCE 0.1 /* that a step asks another member of a roster first */
#define JSS_CLAIMS_PUSHED 2      /* that are priced, in each pool */
#define JSS_HURRIED_NOISE 0.08   /* on a mode's score */
#define JSS_LEISURELY_NOISE 0.28
#define JSS_HURRIED_WILD_CHANCE 0.03 /* that each place of a job gets much noise */
#define JSS_LEISURELY_WILD_CHANCE 0.25
#define JSS_WILD_NOISE 3.0
#define JSS_HASTE 0.003      /* the price of a later end, though nothing is late by it */
#define JSS_HOLDING_BACK 1.0 /* that of the time by which a max_wait holds a step back */
#define JSS_TRUST 0.6        /* the share of an estimate that is taken to be certain */

/* What the time of a machine or a resource costs beside the objective. It frees them for others. */
#define JSS_MACHINE_PRICE 0.2
#define JSS_RESOURCE_PRICE 0.2
#define JSS_MAXIMUM_PRICES 0.2 /* the factor under a maximum */
#define JSS_STEP_PRICES 0.05   /* and where late jobs are counted */

/* Limits. The penalty for a tick rises and falls from window to window. */
#define JSS_LEAST_PENALTY 10.0
#define JSS_MOST_PENALTY 1e4
#define JSS_PENALTY_RISE 1.5
#define JSS_PENALTY_FALL 0.95
#define JSS_LEAST_MISS 0.2 /* the time that any miss counts as, beside its own */

/* Delays after the window. */
#define JSS_CRITICAL_SLACK 0.8 /* which makes an arc e times less critical */
#define JSS_DUE_BLUR 1.5       /* either side of a job's end, over which its slope is taken */
#define JSS_LONG_DELAY 2.0     /* after which the slopes of all jobs are added up */

/* An outlet's estimate under a sum. */
#define JSS_GAIN_SHARE 0.9     /* of a delay's slope, that an earlier time saves */
#define JSS_MOST_GAIN 1.5      /* before some other path is likely to be the longest */
#define JSS_GRACE 0.22         /* between the end of the slack and the brink */
#define JSS_GRACIOUS_JOBS 50.0 /* late ones after the window; with more, that shrinks */
#define JSS_STEEP_SHARE 0.5    /* past the brink: of the slope of all later jobs together */
#define JSS_FIRST_LENIENCE 3.0 /* see jss_draw_boundary() */
#define JSS_LAST_LENIENCE 1.5
#define JSS_STEP_LENIENCE 0.2 /* the factor where late jobs are counted */

/* And under a maximum: by how much a path falls short of the longest when it begins to cost. */
#define JSS_NEARLY_LONGEST 1.2
#define JSS_LONGEST 0.5 /* from here on it is steep */
#define JSS_LONGEST_SLOPE 6.0

/* Lanes. */
#define JSS_FAR_SLACK 4.0    /* beyond which an outlet gets none */
#define JSS_NIGHTFALL 0.3    /* over which one spreads a leap, as for an end after a downtime */
#define JSS_SLOPE_MARGIN 1.2 /* what it makes of a job's slope, as tails come out short */
#define JSS_LEAP_MARGIN 1.8  /* and of such a leap */

/* Rare rules (rare_rules.h). */
#define JSS_RELAXED_SHARE 0.75 /* of the budget, for the search without them */
#define JSS_RESTORING_HEAT 0.15
#define JSS_DEADLINE_WEIGHT 2 /* the factor on a job whose deadline is dropped */

#endif

#include "cp/prover.h"

#include "cp/model.h"

#define CYCLES_PER_PAIR 50000 /* of the budget, without which a proof is not tried */
#define PAIRS_ALWAYS_TRIED 5000
#define DEAD_ENDS_BETWEEN_LOOKS 400 /* at the best schedule */
#define FIRST_STRIDES 16            /* into which the gap is cut */

/* The stride follows the rise: the work on a trial over that on the last one. */
#define SLIGHT_WORK 1000000 /* the least that the last one counts for */
#define SMALL_RISE 2        /* below which the stride doubles */
#define LARGE_RISE 5        /* above which it halves */
#define HOPELESS_RISE 12    /* at which the trial is given up for one a quarter as far */

static const JssTechnique turns = {
    .share = 1, .least_share = 0.35, .most_share = 1, .cycles = 2.5e7, .growth = 1.5};

typedef struct Prover {
    JssModel *model; /* NULL between trials */
    JssMark mark;    /* from before the model */
    double pairs;
    JssValue trial;
    JssValue stride;
    JssValue guide_value; /* of the schedule that the model last got as a guide */
    int64_t work;         /* on this trial */
    int64_t last_work;    /* on the last that was refuted */
} Prover;

static void begin_trial(JssSearch *search, Prover *prover)
{
    JssValue value = jss_search_best_value(search);
    JssValue gap = value - search->bound;

    if (prover->stride == 0 && value != JSS_NO_VALUE)
        prover->stride = 1 + gap / FIRST_STRIDES;
    prover->trial = value == JSS_NO_VALUE || gap - prover->stride <= prover->stride / 2
                        ? value - 1
                        : search->bound + prover->stride - 1;
    prover->mark = jss_mark(search->host);
    prover->model = jss_model_create(search, prover->trial, NULL);
    prover->guide_value = JSS_NO_VALUE;
    prover->work = 0;
    if (!jss_search_has_schedule(search) && jss_search_start(search)) {
        jss_search_load(search, jss_search_start(search));
        jss_model_guide(prover->model);
    }
}

static void end_trial(JssSearch *search, Prover *prover)
{
    jss_free_since(search->host, prover->mark);
    prover->model = NULL;
}

static void follow_best(JssSearch *search, Prover *prover)
{
    jss_search_adopt(search);
    if (search->best.value >= prover->guide_value)
        return;
    prover->guide_value = search->best.value;
    prover->trial = jss_min(prover->trial, search->best.value - 1);
    jss_model_limit(prover->model, prover->trial);
    jss_search_load(search, &search->best);
    jss_model_guide(prover->model);
}

static void take_turn(JssSearch *search, void *state)
{
    Prover *prover = state;

    search->source = "cp";
    while (jss_search_goes_on(search)) {
        int64_t work = search->host->work;

        if (prover->model == NULL) {
            if (!jss_model_fits(search, prover->pairs))
                return;
            begin_trial(search, prover);
        }
        follow_best(search, prover);

        JssAnswer answer = jss_model_solve(prover->model, DEAD_ENDS_BETWEEN_LOOKS);
        double rise = (double)(prover->work += search->host->work - work) /
                      (double)jss_max(prover->last_work, SLIGHT_WORK);

        if (answer == JSS_REFUTED) {
            jss_search_prove(search, prover->trial + 1, "cp");
            prover->last_work = prover->work;
            prover->stride = rise < SMALL_RISE   ? jss_min(prover->stride, JSS_NO_VALUE / 4) * 2
                             : rise > LARGE_RISE ? (prover->stride + 1) / 2
                                                 : prover->stride;
            end_trial(search, prover);
        } else if (answer == JSS_SOLVED) {
            prover->work = 0;
        } else if (prover->trial < search->bound) {
            end_trial(search, prover);
        } else if (rise > HOPELESS_RISE && prover->trial > search->bound && prover->stride > 0) {
            prover->stride = (prover->trial - search->bound + 3) / 4;
            prover->last_work = prover->work / (HOPELESS_RISE / SMALL_RISE);
            end_trial(search, prover);
        }
    }
}

JssTechnique jss_prover(JssSearch *search)
{
    Prover *prover = JSS_NEW(search->host, Prover, 1);

    prover->pairs = jss_model_pairs(search, NULL);

    bool fits =
        jss_model_accepts(search->problem) && jss_model_fits(search, prover->pairs) &&
        prover->pairs <= fmax(PAIRS_ALWAYS_TRIED, jss_search_cycles(search) / CYCLES_PER_PAIR);

    return jss_technique(turns, fits ? take_turn : NULL, prover);
}

#include "search/run/turns.h"

#define LONGEST_STRETCH 1.3 /* of a turn, to use up a rest that would be too short for another */
#define LEAST_CHARGE 0.125  /* the share of its turn that one which returns at once is charged */
#define PAYING_YIELD 0.5    /* of the best rival's, above which a turn has paid */

static double debt_after_turn(const JssTechnique *technique)
{
    return technique->share > 0 ? technique->debt + technique->cycles / technique->share : INFINITY;
}

static void give_turn(JssSearch *search, JssTechnique *technique, double rival_yield)
{
    const char *source = search->source;
    double whole = jss_search_cycles(search);
    double progress = jss_search_progress(search);
    double left = whole * (1 - progress);
    JssValue value = search->best.value;
    int64_t proofs = search->proof_count;

    JssBudget budget = jss_search_narrow(
        search, left < LONGEST_STRETCH * technique->cycles ? 1 : technique->cycles / left);

    technique->take_turn(search, technique->state);
    search->source = source;
    jss_search_widen(search, budget);
    jss_search_look(search);

    double used =
        fmax(LEAST_CHARGE * technique->cycles, whole * (jss_search_progress(search) - progress));

    technique->yield = value == JSS_NO_VALUE ? 0 : (double)(value - search->best.value) / used;

    bool has_paid = technique->yield > PAYING_YIELD * rival_yield || search->proof_count > proofs;

    technique->debt += used / technique->share;
    technique->share = has_paid ? fmin(technique->most_share, 2 * technique->share)
                                : fmax(technique->least_share, technique->share / 2);
    technique->cycles *= technique->growth;
}

void jss_take_turns(JssSearch *search, JssTechnique *techniques, int count)
{
    while (jss_search_step(search)) {
        JssTechnique *next = techniques;
        double rival_yield = 0;

        for (int i = 1; i < count; i++)
            if (debt_after_turn(&techniques[i]) < debt_after_turn(next))
                next = &techniques[i];
        if (next->share == 0)
            return;
        for (int i = 0; i < count; i++)
            if (&techniques[i] != next && techniques[i].share > techniques[i].least_share)
                rival_yield = fmax(rival_yield, techniques[i].yield);
        jss_search_adopt(search);
        give_turn(search, next, rival_yield);
    }
}

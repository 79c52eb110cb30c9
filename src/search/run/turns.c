#include "search/run/turns.h"

static double debt_after_turn(const JssTechnique *technique)
{
    return technique->share > 0 ? technique->debt + technique->seconds / technique->share
                                : INFINITY;
}

static void give_turn(JssSearch *search, JssTechnique *technique, double rival_yield)
{
    const char *source = search->source;
    double whole = jss_search_seconds(search);
    double progress = jss_search_progress(search);
    double left = whole * (1 - progress);
    JssValue value = search->best.value;
    int64_t proofs = search->proof_count;

    /* What would be left after the turn might be too short for another. */
    JssBudget budget =
        jss_search_narrow(search, left < 1.3 * technique->seconds ? 1 : technique->seconds / left);

    technique->take_turn(search, technique->state);
    search->source = source;
    jss_search_widen(search, budget);
    jss_search_look(search);

    double used = fmax(technique->seconds / 8, whole * (jss_search_progress(search) - progress));

    technique->yield = value == JSS_NO_VALUE ? 0 : (double)(value - search->best.value) / used;

    bool has_paid = technique->yield > rival_yield / 2 || search->proof_count > proofs;

    technique->debt += used / technique->share;
    technique->share = has_paid ? fmin(technique->most_share, 2 * technique->share)
                                : fmax(technique->least_share, technique->share / 2);
    technique->seconds *= technique->growth;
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

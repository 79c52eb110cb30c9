/*
 * A Boolean for each team of a choice, with the times that go with it. The needs are left out where
 * there are too many teams, and on batch machines, where a load shares them.
 */
#include "cp/parts.h"

#define MOST_MODES 64 /* of a choice */

/* 0 if its needs are left out. */
static int count_teams(const JssProblem *problem, int choice)
{
    JssTeams teams = jss_count_teams(problem, choice, MOST_MODES);

    return teams.is_whole && !jss_is_batched(problem, choice) ? teams.count : 0;
}

int jss_count_modes(const JssProblem *problem, int choice)
{
    return jss_has(problem, JSS_HAS_TEAMS) ? (int)jss_max(1, count_teams(problem, choice)) : 0;
}

void jss_form_mode(JssTeam *team, const JssProblem *problem, const JssCpMode *mode)
{
    bool is_whole = mode->team != JSS_ANY_TEAM;

    jss_form_team(team, problem, mode->choice, is_whole ? mode->team : 0,
                  is_whole ? JSS_MOST_NEEDS : 0);
}

int jss_mode_pauses(const JssModel *model, const JssCpMode *mode, JssPauseKind kind)
{
    JssTeam team;

    jss_form_mode(&team, model->problem, mode);
    return !jss_team_pauses(&team, kind == JSS_PAUSE_TEAM_SETUP ? JSS_SETUP : JSS_WORK)
               ? JSS_NONE
               : (int)(mode - model->modes.items) * JSS_PAUSE_KIND_COUNT + (int)kind;
}

static void list_modes(JssModel *model, int choice)
{
    const JssProblem *problem = model->problem;
    int count = count_teams(problem, choice);

    model->modes_of[choice].first = model->modes.count;
    if (count == 0)
        JSS_PUSH(model->search->host, model->modes, (JssCpMode){JSS_TRUE, JSS_ANY_TEAM, choice});
    for (int number = 0; number < count; number++) {
        JssCpMode mode = {JSS_TRUE, jss_nth_team(problem, choice, number), choice};
        JssTeam team;

        jss_form_mode(&team, problem, &mode);
        if (team.is_possible)
            JSS_PUSH(model->search->host, model->modes, mode);
        jss_work(model->search->host, 8);
    }
    model->modes_of[choice].end = model->modes.count;
}

/* A choice that is taken has exactly one mode. */
static void add_literals(JssModel *model, int choice)
{
    JssCpMode *modes = model->modes.items + model->modes_of[choice].first;
    int count = model->modes_of[choice].end - model->modes_of[choice].first;
    JssLiteral clause[MOST_MODES + 1] = {jss_not(model->chosen[choice])};

    if (count == 1) {
        modes->literal = model->chosen[choice];
        return;
    }

    int index = jss_solver_integer(model->solver, 0, count - 1);

    for (int i = 0; i < count; i++) {
        modes[i].literal = clause[i + 1] = jss_solver_boolean(model->solver);
        jss_model_select(model, modes[i].literal, index, i);
        JSS_CLAUSE(model->solver, jss_not(modes[i].literal), model->chosen[choice]);
    }
    jss_solver_clause(model->solver, clause, count + 1);
}

/* Returns whether the mode takes anything for its setup. */
static bool time_mode(JssModel *model, const JssCpMode *mode)
{
    int op = model->problem->choices[mode->choice].op;
    int start = model->starts[op];
    int pauses = jss_mode_pauses(model, mode, JSS_PAUSE_TEAM_END);
    JssTeam team;

    jss_form_mode(&team, model->problem, mode);
    if (jss_is_elastic(model->problem, mode->choice) && mode->team != JSS_ANY_TEAM) {
        jss_solver_edge(model->solver, mode->literal, start, model->ends[op].view, team.work,
                        pauses);
        if (pauses != JSS_NONE)
            jss_solver_edge(model->solver, mode->literal, start, start, 0,
                            jss_mode_pauses(model, mode, JSS_PAUSE_TEAM_START));
    }
    return team.takes_setup;
}

void jss_model_teams(JssModel *model, int op)
{
    const JssProblem *problem = model->problem;
    JssSetupViews *setup = &model->setups[op];
    bool takes_setup = false;

    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        takes_setup |= problem->machines[problem->choices[c].machine].kind == JSS_STATION &&
                       problem->choice_terms[c].own.duration > 0;
        if (!jss_has(problem, JSS_HAS_TEAMS))
            continue;
        list_modes(model, c);
        add_literals(model, c);
        for (int i = model->modes_of[c].first; i < model->modes_of[c].end; i++)
            takes_setup |=
                time_mode(model, &model->modes.items[i]) && jss_has(problem, JSS_HAS_SETUP_TIMES);
    }
    *setup = (JssSetupViews){model->starts[op], model->starts[op]};
    if (!takes_setup)
        return;
    setup->start = jss_solver_integer(model->solver, 0, jss_model_span(problem));
    setup->end = jss_solver_integer(model->solver, 0, jss_model_span(problem));
    jss_solver_edge(model->solver, JSS_TRUE, setup->start, setup->end, 0, JSS_NONE);
    jss_solver_edge(model->solver, JSS_TRUE, setup->end, model->starts[op], 0, JSS_NONE);
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        JssTime free = problem->machines[problem->choices[c].machine].free_from;

        JSS_CLAUSE(model->solver, jss_not(model->chosen[c]),
                   jss_not(jss_model_by(problem, (JssPoint){setup->start, 0}, free - 1)));
        jss_model_setup(model, model->chosen[c], c, problem->choice_terms[c].own.duration);
    }
}

void jss_model_setup(JssModel *model, JssLiteral guard, int choice, JssTime length)
{
    int op = model->problem->choices[choice].op;
    JssSetupViews setup = model->setups[op];

    if (length == 0 || !jss_has_setup_views(model, op))
        return;
    jss_solver_edge(model->solver, guard, setup.start, setup.end, length,
                    jss_pauses(model->problem, choice, JSS_PAUSE_SETUP));
    for (int i = model->modes_of[choice].first; i < model->modes_of[choice].end; i++) {
        const JssCpMode *mode = &model->modes.items[i];
        JssLiteral both = mode->literal;
        JssTeam team;

        jss_form_mode(&team, model->problem, mode);
        jss_work(model->search->host, 4);
        if (!team.lacks_setter && team.hours[JSS_SETUP].count == 1)
            continue;
        if (guard != model->chosen[choice]) {
            both = jss_solver_boolean(model->solver);
            JSS_CLAUSE(model->solver, jss_not(guard), jss_not(mode->literal), both);
        }
        if (team.lacks_setter)
            JSS_CLAUSE(model->solver, jss_not(both));
        else
            jss_solver_edge(model->solver, both, setup.start, setup.end, length,
                            jss_mode_pauses(model, mode, JSS_PAUSE_TEAM_SETUP));
    }
}

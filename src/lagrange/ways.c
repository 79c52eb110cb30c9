/* A grid's rows, and the ways that take units of them. */
#include "lagrange/uses.h"

#define MOST_UNITS 16 /* into which the largest size or amount on a row is cut */
#define MOST_TEAMS 12 /* of a choice; its further needs are left out */

static bool is_same_use(const JssProblem *problem, int a, int b)
{
    const JssChoice *x = &problem->choices[a];
    const JssChoice *y = &problem->choices[b];

    return problem->choice_terms[a].need_set + problem->choice_terms[b].need_set == 0 &&
           x->op == y->op && x->duration == y->duration && x->earliest == y->earliest &&
           problem->later_setups[a] == problem->later_setups[b] &&
           problem->least_setups[a].duration == problem->least_setups[b].duration &&
           problem->least_setups[a].cost == problem->least_setups[b].cost;
}

static bool are_identical(const JssProblem *problem, const JssMachine *a, const JssMachine *b)
{
    int count = a->users.end - a->users.first;

    if (count != b->users.end - b->users.first || a->blocking != b->blocking ||
        a->kind != JSS_SINGLE || b->kind != JSS_SINGLE || a->free_from != b->free_from ||
        !jss_range_is_empty(a->downtimes) || !jss_range_is_empty(b->downtimes))
        return false;
    for (int i = 0; i < count; i++)
        if (!is_same_use(problem, problem->users[a->users.first + i],
                         problem->users[b->users.first + i]))
            return false;
    return true;
}

/* Identical machines are alternatives of one operation. Returns each row's first machine. */
static int32_t *group_machines(JssGrid *grid)
{
    const JssProblem *problem = grid->problem;
    int32_t *leaders = JSS_NEW(grid->host, int32_t, problem->machine_count);

    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachine *machine = &problem->machines[m];

        if (jss_range_is_empty(machine->users))
            continue;

        int own = problem->users[machine->users.first];

        for (int c = problem->ops[problem->choices[own].op].first_choice;
             c < own && grid->rows[m] == JSS_NONE && grid->plan.pools_machines &&
             !jss_has(problem, JSS_HAS_TRANSPORTS);
             c++) {
            if (are_identical(problem, machine, &problem->machines[problem->choices[c].machine]))
                grid->rows[m] = grid->rows[problem->choices[c].machine];
            jss_work(grid->host, 4);
        }
        if (grid->rows[m] == JSS_NONE) {
            leaders[grid->row_count] = m;
            grid->rows[m] = grid->row_count++;
        }
        grid->capacities[grid->rows[m]]++;
        jss_work(grid->host, machine->users.end - machine->users.first);
    }
    return leaders;
}

/* Of the sizes or the amounts on one row. */
typedef struct Amounts {
    int64_t divisor;
    int64_t largest;
} Amounts;

static void note_amount(Amounts *amounts, int64_t amount)
{
    *amounts =
        (Amounts){jss_common_divisor(amount, amounts->divisor), jss_max(amounts->largest, amount)};
}

/* Amounts and capacity are both rounded down, so that what fits still does. */
static void measure_rows(JssGrid *grid)
{
    const JssProblem *problem = grid->problem;
    int pool_count = jss_pool_count(problem);
    Amounts *amounts = JSS_NEW(grid->host, Amounts, pool_count);

    for (int c = 0; c < problem->choice_count; c++)
        note_amount(&amounts[problem->choices[c].machine], problem->choice_terms[c].size);
    for (const JssNeed *need = problem->needs; need < problem->needs + problem->need_count; need++)
        for (int i = need->candidates.first; i < need->candidates.end; i++) {
            const JssCandidate *candidate = &problem->candidates[i];

            if (candidate->resource != JSS_NONE)
                note_amount(&amounts[jss_pool_of(problem, candidate->resource)], candidate->amount);
            jss_work(grid->host, 4);
        }
    for (int pool = 0; pool < pool_count; pool++) {
        Amounts own = amounts[pool];
        bool is_machine = pool < problem->machine_count;

        if (!is_machine && own.largest > 0)
            grid->rows[pool] = grid->row_count++;
        if (grid->rows[pool] == JSS_NONE ||
            (is_machine && problem->machines[pool].kind == JSS_SINGLE))
            continue;
        grid->units[pool] =
            jss_max(jss_max(1, own.divisor), (own.largest + MOST_UNITS - 1) / MOST_UNITS);
        grid->capacities[grid->rows[pool]] =
            own.largest == 0 ? 0 : (int32_t)(jss_pool_capacity(problem, pool) / grid->units[pool]);
    }
    jss_work(grid->host, 4 * (int64_t)problem->choice_count);
}

/* The steps of a chain without lots or setters take turns. Others may all be in one cell. */
static void find_most_load(JssGrid *grid)
{
    const JssProblem *problem = grid->problem;
    bool takes_turns = !jss_has(problem, JSS_HAS_BRANCHES | JSS_HAS_LOTS | JSS_HAS_NEEDS);
    int64_t load = 0;

    grid->most_load = 1;
    for (int op = 0; op < problem->op_count; op++) {
        int64_t size = 0;

        for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++)
            size = jss_max(size, jss_most_use(&grid->ways[w]));
        load =
            takes_turns || op == problem->jobs[problem->ops[op].job].first_op ? size : load + size;
        grid->most_load = jss_max(grid->most_load, load);
        jss_work(grid->host, grid->op_ways[op].end - grid->op_ways[op].first);
    }
}

static JssTeams teams_of(const JssProblem *problem, int choice)
{
    return jss_count_teams(problem, choice, jss_is_batched(problem, choice) ? 0 : MOST_TEAMS);
}

/* Returns how many it has written. */
static int add_ways(const JssGrid *grid, int choice, JssWay *ways)
{
    const JssProblem *problem = grid->problem;
    int machine = problem->choices[choice].machine;
    int64_t unit = grid->units[machine];
    JssTeams teams = teams_of(problem, choice);
    int count = 0;

    for (int number = 0; number < teams.count; number++) {
        JssWay way = {.team = jss_nth_team(problem, choice, number),
                      .need_count = teams.need_count,
                      .choice = choice,
                      .machine = machine,
                      .row = grid->rows[machine],
                      .size = unit == 0 ? 1 : (int32_t)(problem->choice_terms[choice].size / unit),
                      .holds = jss_holds_machine(problem, &problem->choices[choice])};
        JssTeam team;

        jss_form_way(&team, grid, &way);
        jss_work(grid->host, 8);
        if (!team.is_possible || (team.lacks_setter && problem->least_setups[choice].duration > 0))
            continue;
        way.work = team.work;
        way.uses =
            jss_list_uses(grid, &team, teams.is_whole || !jss_has(problem, JSS_HAS_ABSENCES));
        ways[count++] = way;
    }
    return count;
}

int jss_make_ways(JssGrid *grid)
{
    JssHost *host = grid->host;
    const JssProblem *problem = grid->problem;
    int pool_count = jss_pool_count(problem);
    int64_t most = 0;
    int count = 0;

    grid->rows = jss_alloc_indexes(host, pool_count);
    grid->units = JSS_NEW(host, int64_t, pool_count);
    grid->capacities = JSS_NEW(host, int32_t, pool_count);
    grid->supplies = JSS_NEW(host, int32_t *, pool_count);

    const int32_t *leaders = group_machines(grid);

    measure_rows(grid);
    for (int c = 0; c < problem->choice_count; c++)
        most += teams_of(problem, c).count;
    grid->ways = JSS_NEW(host, JssWay, most);
    grid->op_ways = JSS_NEW(host, JssRange, problem->op_count);
    for (int op = 0; op < problem->op_count; op++) {
        JssValue least_cost = JSS_NO_VALUE;

        grid->op_ways[op].first = count;
        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            int machine = problem->choices[c].machine;

            least_cost = jss_min(least_cost, problem->least_setups[c].cost);
            if (leaders[grid->rows[machine]] == machine)
                count += add_ways(grid, c, grid->ways + count);
            jss_work(host, 2);
        }
        grid->op_ways[op].end = count;
        grid->least_setup_term += least_cost;
    }
    find_most_load(grid);
    return count;
}

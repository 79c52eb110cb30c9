/* Single people and tools: of two operations that have the same one, one has it first. */
#include "base/sort.h"
#include "mip/constraints.h"

typedef enum Part {
    WORK,
    SETUP,
    WHOLE,
    PART_COUNT
} Part;

/* If the literal holds, an operation has a resource for a part of its time. */
typedef struct Claim {
    int32_t op;
    int32_t pool;
    Part part;
    JssBinary literal;
} Claim;

typedef JSS_ARRAY(Claim) Claims;

static bool have_same_hours(const JssProblem *problem, int machine, int other)
{
    JssCalendar a = jss_calendar_of(problem, machine);
    JssCalendar b = jss_calendar_of(problem, other);

    for (int i = 0; i < a.count && a.count == b.count; i++)
        if (a.downtimes[i].start != b.downtimes[i].start ||
            a.downtimes[i].end != b.downtimes[i].end)
            return false;
    return a.count == b.count;
}

/* On machines with different hours, two operations could take turns while both are under way. */
const char *jss_needs_obstacle(const JssProblem *problem)
{
    int last = JSS_NONE;

    if (!jss_fits_list(problem, JSS_FORMULATION_FEATURES) || !jss_has(problem, JSS_HAS_NEEDS))
        return NULL;
    if (jss_has(problem, JSS_HAS_OWN_PACES) && jss_has(problem, JSS_HAS_LOTS))
        return "lots together with needs that have a duration";
    for (int u = 0; u < problem->choice_count; u++) {
        int choice = problem->users[u];
        int machine = problem->choices[choice].machine;

        if (problem->choice_terms[choice].need_set == 0)
            continue;
        if (!jss_count_teams(problem, choice, JSS_MOST_STAFFINGS).is_whole)
            return "an operation whose needs can be met in more than 64 ways";
        if (last != JSS_NONE && last != machine && !have_same_hours(problem, last, machine))
            return "needs on machines with different downtimes";
        if (problem->machines[machine].kind == JSS_STATION &&
            problem->choices[choice].duration == 0 && jss_is_elastic(problem, choice))
            return "needs with a duration of zero on a station";
        last = machine;
    }
    return NULL;
}

void jss_add_setup_columns(JssFormulation *formulation, int op, int first_staffing)
{
    JssProgram *program = formulation->program;
    const JssProblem *problem = formulation->problem;
    JssSetupColumns *setup = &formulation->setups[op];
    double low = jss_moment_of(formulation, problem->earliest_start);
    double high = program->columns[formulation->starts[op].column].high;

    for (int i = first_staffing;
         i < formulation->staffings.count && jss_has(problem, JSS_HAS_SETUP_TIMES); i++) {
        const JssStaffing *staffing = &formulation->staffings.items[i];
        JssTeam team;

        jss_form_team(&team, problem, staffing->choice, staffing->team, JSS_MOST_NEEDS);
        if (setup->start == 0 && (team.takes_setup || team.lacks_setter)) {
            setup->start = jss_add_column(program, 'b', low, high);
            setup->end = jss_add_column(program, 'b', low, high);
            setup->takes_time = jss_add_binary(program, 'w');
            jss_require_lag(formulation, JSS_IF(JSS_TRUE), (JssMoment){setup->start, 0},
                            (JssMoment){setup->end, 0}, 0);
            jss_require_lag(formulation, JSS_IF(JSS_TRUE), (JssMoment){setup->end, 0},
                            formulation->starts[op], 0);
        }
        if (team.lacks_setter)
            jss_end_row_if(program, JSS_IF(staffing->literal, setup->takes_time), 1);
    }
}

/* The claim's literal holds if the condition does. An operation's claims stand together. */
static void add_claim(JssProgram *program, Claims *claims, Claim claim, JssCondition condition)
{
    int at = claims->count - 1;

    while (at >= 0 && claims->items[at].op == claim.op &&
           (claims->items[at].pool != claim.pool || claims->items[at].part != claim.part))
        at--;
    jss_work(program->host, claims->count - at);
    if (at >= 0 && claims->items[at].op == claim.op) {
        claim = claims->items[at];
    } else {
        claim.literal = condition.all[0] == JSS_TRUE && condition.all[1] == JSS_TRUE
                            ? JSS_TRUE
                            : jss_add_binary(program, 'w');
        JSS_PUSH(program->host, *claims, claim);
    }
    jss_add_literal(program, claim.literal, 1);
    jss_end_row_if(program, condition, 1);
}

/* What takes no time takes nothing. */
static void list_claims(const JssFormulation *formulation, const JssStaffing *staffing,
                        Claims *claims)
{
    const JssProblem *problem = formulation->problem;
    int op = problem->choices[staffing->choice].op;
    JssSetupColumns setup = formulation->setups[op];
    JssTeam team;

    jss_form_team(&team, problem, staffing->choice, staffing->team, JSS_MOST_NEEDS);
    for (const JssTake *take = team.takes; take < team.takes + team.take_count; take++)
        for (Part part = 0; part < PART_COUNT && take->pool >= problem->machine_count; part++) {
            bool has_work = part != SETUP && team.work > 0;
            int64_t amount =
                part == WHOLE ? take->held : take->amounts[part == WORK ? JSS_WORK : JSS_SETUP];

            if (amount > 0 && (has_work || (part != WORK && setup.start != 0)))
                add_claim(formulation->program, claims, (Claim){op, take->pool, part, JSS_TRUE},
                          JSS_IF(staffing->literal, has_work ? JSS_TRUE : setup.takes_time));
        }
}

static void order_claims(const JssFormulation *formulation, JssBinary order, const Claim *first,
                         const Claim *second)
{
    const JssSetupColumns *setups = formulation->setups;

    jss_require_lag(formulation, JSS_IF(order, first->literal, second->literal),
                    first->part == SETUP ? (JssMoment){setups[first->op].end, 0}
                                         : formulation->ends[first->op],
                    second->part == WORK || setups[second->op].start == 0
                        ? formulation->starts[second->op]
                        : (JssMoment){setups[second->op].start, 0},
                    0);
}

void jss_share_resources(JssFormulation *formulation)
{
    JssHost *host = formulation->program->host;
    Claims claims = {.items = JSS_NEW(host, Claim, 0)};

    for (int i = 0; i < formulation->staffings.count; i++)
        list_claims(formulation, &formulation->staffings.items[i], &claims);

    int32_t *order = jss_identity(host, claims.count);
    int64_t *pools = JSS_NEW(host, int64_t, claims.count);

    for (int i = 0; i < claims.count; i++)
        pools[i] = claims.items[i].pool;
    jss_sort_by_key(host, order, claims.count, pools);
    for (int i = 0; i < claims.count; i++)
        for (int j = i + 1; j < claims.count && pools[order[j]] == pools[order[i]]; j++) {
            const Claim *a = &claims.items[order[i]];
            const Claim *b = &claims.items[order[j]];

            if (a->op == b->op)
                continue;

            JssBinary is_first = jss_add_binary(formulation->program, 'y');

            order_claims(formulation, is_first, a, b);
            order_claims(formulation, JSS_NOT(is_first), b, a);
        }
}

double jss_resources_size(JssHost *host, const JssProblem *problem)
{
    double *claims = JSS_NEW(host, double, problem->resource_count);
    double size = 0;

    for (int c = 0; c < problem->choice_count; c++) {
        JssRange needs = jss_need_set(problem, c)->needs;

        size += jss_count_teams(problem, c, JSS_MOST_STAFFINGS).count *
                (8 + 8.0 * (needs.end - needs.first) +
                 16.0 * jss_calendar_of(problem, problem->choices[c].machine).count);
        for (int n = needs.first; n < needs.end; n++)
            for (int i = problem->needs[n].candidates.first; i < problem->needs[n].candidates.end;
                 i++) {
                const JssCandidate *candidate = &problem->candidates[i];

                if (candidate->resource != JSS_NONE)
                    claims[candidate->resource] += 1 + (candidate->during == JSS_IN_BOTH);
                jss_work(host, 1);
            }
    }
    for (int r = 0; r < problem->resource_count; r++)
        size += 5 * pow(fmin(claims[r], PART_COUNT * problem->op_count), 2);
    return size;
}

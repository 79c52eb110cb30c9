/* Which rows of jss_needs apply to each choice. Choices with the same rows mostly share a set. */
#include "base/array.h"
#include "base/sort.h"
#include "model/build.h"

#define TEAM_BITS 62

typedef JSS_ARRAY(JssNeed) Needs;

typedef struct Gatherer {
    JssHost *host;
    const JssDocument *document;
    JssProblem *problem;
    const JssRows *rows;
    Needs groups; /* rows with one job, step, machine and need */
    int32_t *group_of_row;
    Needs needs;
    JSS_ARRAY(JssNeedSet) sets;
    int32_t *machine_sets; /* by machine: that of the steps which have no rows of their own */
    int32_t *row_counts;   /* by resource */
    JssCandidate *listed;  /* by row */
    JssRosterBook rosters;
} Gatherer;

/* The quickest come first, and those who can stand in for each other are neighbours. */
static bool comes_first(const void *context, int32_t a, int32_t b)
{
    const Gatherer *gatherer = context;
    const JssCandidate *x = &gatherer->listed[a];
    const JssCandidate *y = &gatherer->listed[b];
    bool stands_in = jss_can_stand_in(gatherer->document, x);

    if (x->duration != y->duration)
        return x->duration < y->duration;
    if (stands_in != jss_can_stand_in(gatherer->document, y))
        return stands_in;
    if (stands_in && x->during != y->during)
        return x->during < y->during;
    return stands_in && gatherer->row_counts[x->resource] < gatherer->row_counts[y->resource];
}

/* A setter's duration would slow down work that needs no setup, so that can do without. */
static void add_group(Gatherer *gatherer, int32_t *order, int count)
{
    JssProblem *problem = gatherer->problem;
    const JssNeedRow *rows = gatherer->rows->needs;
    JssNeed need = {.candidates.first = problem->candidate_count,
                    .name = (int32_t)rows[order[0]].need,
                    .is_for_setup = true};

    jss_sort(gatherer->host, order, count, comes_first, gatherer);
    for (int i = 0; i < count; i++) {
        need.is_for_setup &=
            jss_document_during(gatherer->document, rows[order[i]].during) == JSS_IN_SETUP;
        gatherer->group_of_row[order[i]] = gatherer->groups.count;
    }
    if (need.is_for_setup && rows[order[count - 1]].duration != JSS_NULL) {
        need.is_for_setup = false;
        problem->candidates[problem->candidate_count++] =
            (JssCandidate){JSS_NONE, JSS_NONE, 0, order[0], JSS_IN_SETUP, JSS_NONE, 0};
    }
    for (int i = 0; i < count; i++, jss_work(gatherer->host, 8))
        problem->candidates[problem->candidate_count++] = gatherer->listed[order[i]];
    need.candidates.end = problem->candidate_count;
    while (need.candidates.end - need.candidates.first > 1 << need.width)
        need.width++;
    jss_draw_up_rosters(&gatherer->rosters, &need);
    JSS_PUSH(gatherer->host, gatherer->groups, need);
}

static void group_rows(Gatherer *gatherer)
{
    const JssRows *rows = gatherer->rows;
    int32_t *order = jss_identity(gatherer->host, rows->count);

    for (int r = 0; r < rows->count; r++, jss_work(gatherer->host, 4)) {
        const JssNeedRow *row = &rows->needs[r];

        gatherer->listed[r] =
            (JssCandidate){.duration = jss_max(row->duration, JSS_NONE),
                           .resource = gatherer->document->resource_rows[row->resource],
                           .amount = jss_amount_in_parts(gatherer->document, row),
                           .row = r,
                           .during = jss_document_during(gatherer->document, row->during)};
        gatherer->row_counts[gatherer->listed[r].resource]++;
    }
    for (int first = 0; first < rows->count;) {
        int end = jss_rows_range(rows, jss_row(rows, first), 4).end;

        add_group(gatherer, order + first, end - first);
        first = end;
    }
}

static _Noreturn void refuse_set(const Gatherer *gatherer, const JssOperationRow *operation)
{
    jss_blame(gatherer->document, JSS_OPERATIONS, operation);
    jss_refuse(gatherer->host, JSS_ERROR_LIMIT, "an operation", "has too many needs",
               jss_format(gatherer->host, "It is %s.",
                          jss_document_describe(gatherer->document, JSS_OPERATIONS, operation)),
               jss_format(gatherer->host,
                          "It may have %d, which can be met in about 1e12 ways together. Enter "
                          "resources that are alike as one crew.",
                          JSS_MOST_NEEDS));
}

#define RANK_COUNT 5

/* Its place in a set. What hands over comes late, as bounds stop there. */
static int rank_of(const JssNeed *need)
{
    return need->width == 0 ? 0 : 1 + 2 * need->is_roster + need->hands_over;
}

static void note_rosters(JssProblem *problem, const JssNeed *need)
{
    problem->features |= need->hands_over ? JSS_HAS_HANDOVER : 0;
    for (int i = need->candidates.first;
         i < need->candidates.end && (i == need->candidates.first || !need->is_roster); i++)
        problem->features |= problem->candidates[i].during == JSS_IN_START ? JSS_HAS_STARTERS : 0;
}

static int add_set(Gatherer *gatherer, const JssOperationRow *operation, const JssRange *scopes)
{
    JssRange rows[JSS_MOST_NEEDS + 1];
    int count = jss_list_needs(gatherer->document, scopes, rows);
    JssNeedSet set = {.needs.first = gatherer->needs.count, .longest = JSS_NONE};
    int shift = 0;

    if (count == 0)
        return 0;
    for (int rank = 0; rank < RANK_COUNT; rank++)
        for (int n = 0; n < count; n++) {
            JssNeed need = gatherer->groups.items[gatherer->group_of_row[rows[n].first]];

            if (rank_of(&need) != rank)
                continue;
            if (count > JSS_MOST_NEEDS || shift + need.width > TEAM_BITS)
                refuse_set(gatherer, operation);
            need.shift = (uint8_t)shift;
            shift += need.width;
            set.longest = jss_max(set.longest,
                                  gatherer->problem->candidates[need.candidates.end - 1].duration);
            note_rosters(gatherer->problem, &need);
            JSS_PUSH(gatherer->host, gatherer->needs, need);
        }
    set.needs.end = gatherer->needs.count;
    JSS_PUSH(gatherer->host, gatherer->sets, set);
    return gatherer->sets.count - 1;
}

static int find_set(Gatherer *gatherer, const JssChoice *choice)
{
    const JssOperationRow *row =
        &gatherer->document->tables[JSS_OPERATIONS].operations[choice->row];
    JssRange scopes[JSS_SCOPE_COUNT];
    int32_t *shared = &gatherer->machine_sets[choice->machine];

    jss_find_scopes(gatherer->document, row->job, row->step,
                    gatherer->document->tables[JSS_MACHINES].machines[choice->machine].machine,
                    scopes);
    for (int s = 0; s < JSS_SCOPE_COUNT - 2; s++)
        if (!jss_range_is_empty(scopes[s]))
            return add_set(gatherer, row, scopes);
    if (*shared == JSS_NONE)
        *shared = add_set(gatherer, row, scopes);
    return *shared;
}

/* The longest duration in a team counts, and the operation's own only if there is none. */
static JssTime least_duration(const JssProblem *problem, int choice)
{
    JssRange needs = jss_need_set(problem, choice)->needs;
    JssTime forced = JSS_NONE;
    JssTime least = problem->choices[choice].duration;

    for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
         need++) {
        forced = jss_max(forced, problem->candidates[need->candidates.first].duration);
        for (int i = need->candidates.first; i < need->candidates.end; i++)
            if (problem->candidates[i].duration != JSS_NONE) {
                least = jss_min(least, problem->candidates[i].duration);
                break;
            }
    }
    return forced == JSS_NONE ? least : forced;
}

static void note_paces(JssHost *host, JssProblem *problem)
{
    problem->stated_durations = JSS_NEW(host, JssTime, problem->choice_count);
    for (int c = 0; c < problem->choice_count; c++) {
        const JssNeedSet *set = jss_need_set(problem, c);
        JssTime stated = problem->stated_durations[c] = problem->choices[c].duration;
        bool is_replaced = false;

        problem->choices[c].duration = least_duration(problem, c);
        for (int n = set->needs.first; n < set->needs.end; n++) {
            JssRange candidates = problem->needs[n].candidates;

            is_replaced |= problem->candidates[candidates.first].duration != JSS_NONE;
            jss_work(host, 1 + (candidates.end - candidates.first) / 4);
        }
        problem->choice_terms[c].is_elastic |=
            jss_max(set->longest, is_replaced ? 0 : stated) > problem->choices[c].duration;
    }
}

void jss_build_needs(const JssBuild *build)
{
    JssHost *host = build->host;
    JssProblem *problem = build->problem;
    Gatherer gatherer = {.host = host,
                         .document = build->document,
                         .problem = problem,
                         .rows = &build->document->tables[JSS_NEEDS]};

    gatherer.needs.items = JSS_NEW(host, JssNeed, 0);
    gatherer.sets.items = JSS_NEW(host, JssNeedSet, 0);
    problem->candidates = JSS_NEW(host, JssCandidate, 2 * gatherer.rows->count);
    problem->rosters = JSS_NEW(host, JssRoster, 0);
    JSS_PUSH(host, gatherer.sets, (JssNeedSet){.longest = JSS_NONE});

    JssMark mark = jss_mark(host);

    gatherer.groups.items = JSS_NEW(host, JssNeed, 0);
    gatherer.group_of_row = JSS_NEW(host, int32_t, gatherer.rows->count);
    gatherer.machine_sets = jss_alloc_indexes(host, problem->machine_count);
    gatherer.row_counts = JSS_NEW(host, int32_t, build->document->tables[JSS_RESOURCES].count);
    gatherer.listed = JSS_NEW(host, JssCandidate, gatherer.rows->count);
    gatherer.rosters = jss_open_roster_book(build->document, problem);
    group_rows(&gatherer);
    for (int c = 0; c < problem->choice_count && gatherer.rows->count > 0; c++) {
        if (problem->choices[c].row == JSS_NONE)
            continue;

        int set = problem->choice_terms[c].need_set = find_set(&gatherer, &problem->choices[c]);

        if (set > 0)
            problem->features |= JSS_HAS_NEEDS;
        if (gatherer.sets.items[set].longest != JSS_NONE)
            problem->features |= JSS_HAS_OWN_PACES;
    }
    jss_free_since(host, mark);
    problem->needs = gatherer.needs.items;
    problem->need_count = gatherer.needs.count;
    problem->need_sets = gatherer.sets.items;
    problem->need_set_count = gatherer.sets.count;
    if (jss_has(problem, JSS_HAS_OWN_PACES))
        note_paces(host, problem);
}

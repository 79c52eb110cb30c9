#include "papers/job_vns.h"

const JssOption jss_vns_rounds_option = {
    .name = "vns_rounds",
    .type = JSS_OPTION_INTEGER,
    .standard = 2,
    .least = 1,
    .most = 1e6,
    .meaning = "Rounds of shaking for each job, A; the paper has 50.",
};
const JssOption jss_descent_rounds_option = {
    .name = "descent_rounds",
    .type = JSS_OPTION_INTEGER,
    .standard = 25,
    .least = 1,
    .most = 1e6,
    .meaning = "Rounds of local search after each shake, B; the paper has 50.",
};
const JssOption jss_most_changes_option = {
    .name = "max_changes",
    .type = JSS_OPTION_INTEGER,
    .standard = 3,
    .least = 1,
    .most = 1000,
    .meaning = "The most machines that one shake changes, F.",
};
const JssOption jss_jump_option = {
    .name = "jump",
    .type = JSS_OPTION_INTEGER,
    .standard = 50,
    .least = 0,
    .most = 1e6,
    .meaning = "Cells by which the last shake may move the job's start, L.",
};
const JssOption jss_slack_option = {
    .name = "slack",
    .type = JSS_OPTION_INTEGER,
    .standard = 5,
    .least = 0,
    .most = 1e6,
    .meaning = "The most idle cells that a shake puts between two steps, G.",
};

struct JssJobVns {
    JssSearch *search;
    JssPrices *prices;
    const JssGrid *grid;
    int rounds;
    int descent_rounds;
    int most_changes;
    int jump;
    int slack;
    int first_op;
    int count;
    JssStay *trial;
};

JssJobVns *jss_job_vns_create(JssSearch *search, JssPrices *prices)
{
    const JssSettings *settings = search->settings;
    JssJobVns *vns = JSS_NEW(search->host, JssJobVns, 1);

    *vns = (JssJobVns){.search = search,
                       .prices = prices,
                       .grid = prices->grid,
                       .rounds = (int)jss_option(settings, &jss_vns_rounds_option),
                       .descent_rounds = (int)jss_option(settings, &jss_descent_rounds_option),
                       .most_changes = (int)jss_option(settings, &jss_most_changes_option),
                       .jump = (int)jss_option(settings, &jss_jump_option),
                       .slack = (int)jss_option(settings, &jss_slack_option),
                       .trial = JSS_NEW(search->host, JssStay, search->problem->op_count)};
    return vns;
}

/* Far above any real cost if the start is outside its window. */
static int64_t cost_of(const JssJobVns *vns, int step, int w, int start)
{
    const JssWay *way = &vns->grid->ways[w];
    const int32_t *sums = jss_price_sums(vns->prices, way->row);

    if (start < way->first || start > way->last)
        return INT32_MAX;

    JssValue value =
        jss_grid_setup_cost(vns->grid, way) +
        (step == vns->count - 1 ? jss_grid_job_cost(vns->grid, way, start + way->length) : 0);

    return sums[start + way->length] - sums[start - way->lead] +
           (value > 0 ? jss_prices_cost(vns->prices, value) : 0);
}

static int64_t total_cost(const JssJobVns *vns, const JssStay *stays)
{
    int64_t total = 0;

    for (int step = 0; step < vns->count; step++)
        total += cost_of(vns, step, stays[step].way, stays[step].start);
    return total;
}

static int earliest_start(const JssJobVns *vns, int step, int w)
{
    const JssWay *ways = vns->grid->ways;

    if (step == 0)
        return ways[w].first;
    return (int)jss_max(
        ways[w].first,
        vns->trial[step - 1].end +
            jss_grid_transport(vns->grid, &ways[vns->trial[step - 1].way], &ways[w]));
}

static int latest_start(const JssJobVns *vns, int step, int w)
{
    const JssWay *ways = vns->grid->ways;

    if (step == vns->count - 1)
        return ways[w].last;
    return (int)jss_min(
        ways[w].last, vns->trial[step + 1].start - ways[w].length -
                          jss_grid_transport(vns->grid, &ways[w], &ways[vns->trial[step + 1].way]));
}

static void put(JssJobVns *vns, int step, int w, int start)
{
    vns->trial[step] = (JssStay){w, start, start + vns->grid->ways[w].length, 0};
}

static int draw_way(JssJobVns *vns, int step)
{
    JssRange ways = vns->grid->op_ways[vns->first_op + step];

    return jss_random_between(&vns->search->random, ways.first, ways.end - 1);
}

/* AM1: another machine at the same start, if the neighbouring steps leave room. */
static void change_machine(JssJobVns *vns)
{
    int step = jss_random_below(&vns->search->random, vns->count);
    int w = draw_way(vns, step);
    int start = vns->trial[step].start;

    if (start >= earliest_start(vns, step, w) && start <= latest_start(vns, step, w) &&
        cost_of(vns, step, w, start) < cost_of(vns, step, vns->trial[step].way, start))
        put(vns, step, w, start);
}

/*
 * SL for direction -1, SR for 1: a step shifts, then those that it leaves room for; the best stays.
 */
static void shift_cascade(JssJobVns *vns, int direction)
{
    int first = jss_random_below(&vns->search->random, vns->count);
    const JssStay *stay = &vns->trial[first];
    int room = direction < 0 ? stay->start - earliest_start(vns, first, stay->way)
                             : latest_start(vns, first, stay->way) - stay->start;

    if (room <= 0)
        return;

    int shift =
        direction *
        jss_random_between(
            &vns->search->random, 1,
            jss_clamp(room, 1, direction > 0 && first == vns->count - 1 ? vns->jump + 1 : room));
    int64_t change = 0;
    int64_t best_change = 0;
    int end = first;

    for (int step = first; step >= 0 && step < vns->count; step -= direction) {
        stay = &vns->trial[step];
        change += cost_of(vns, step, stay->way, stay->start + shift) -
                  cost_of(vns, step, stay->way, stay->start);
        if (change < best_change) {
            best_change = change;
            end = step - direction;
        }
    }
    for (int step = first; step != end; step -= direction)
        put(vns, step, vns->trial[step].way, vns->trial[step].start + shift);
}

/* AM2 changes machines and packs what follows. Past the last level the whole job is drawn anew. */
static void shake(JssJobVns *vns, int level)
{
    JssRandom *random = &vns->search->random;
    bool is_fresh = level > vns->most_changes;
    int first = is_fresh ? 0 : jss_random_below(random, vns->count);
    int wanted = vns->trial[0].start + jss_random_between(random, -vns->jump, vns->jump);

    for (int step = first; step < vns->count; step++) {
        int w = is_fresh || step < first + level ? draw_way(vns, step) : vns->trial[step].way;
        int start = earliest_start(vns, step, w) + jss_random_between(random, 0, vns->slack);

        put(vns, step, w,
            is_fresh && step == 0 ? (int)jss_max(wanted, vns->grid->ways[w].first)
                                  : jss_clamp(start, 0, vns->grid->span + 1));
    }
}

void jss_job_vns_improve(JssJobVns *vns, int job)
{
    const JssJob *row = &vns->grid->problem->jobs[job];
    JssStay *stays = vns->prices->stays + row->first_op;

    vns->first_op = row->first_op;
    vns->count = row->last_op - row->first_op + 1;

    size_t size = (size_t)vns->count * sizeof *stays;
    int64_t cost = total_cost(vns, stays);

    /* Level 0 is the incumbent as it is, since the prices have moved under it. */
    for (int round = 0; round < vns->rounds; round++)
        for (int level = round > 0;
             level <= vns->most_changes + 1 && jss_search_goes_on(vns->search); level++) {
            memcpy(vns->trial, stays, size);
            if (level > 0)
                shake(vns, level);
            for (int i = 0; i < vns->descent_rounds; i++) {
                shift_cascade(vns, -1);
                change_machine(vns);
                shift_cascade(vns, 1);
                jss_work(vns->search->host, 8 + vns->count);
            }

            int64_t found = total_cost(vns, vns->trial);

            if (found < cost) {
                cost = found;
                memcpy(stays, vns->trial, size);
                level = 0;
            }
        }
}

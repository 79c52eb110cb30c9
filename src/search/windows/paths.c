#include "search/windows/paths.h"

#define DEPTH 6 /* operations that one may let pass */

typedef struct Sweep {
    JssPaths *paths;
    JssPathNode *nodes;
    int32_t count; /* its own and those before it */
    int32_t *out;  /* the next place in the new order */
} Sweep;

typedef struct Move {
    double change;
    int32_t behind; /* JSS_NO_PATH_NODE for no move */
    int32_t way;
    int32_t partner_way; /* for the next on that line, which takes its place; or JSS_NONE */
} Move;

/* The sum of the paths that reach the node from a side by its job. */
JSS_INLINE double by_job(const JssPathNode *nodes, const JssPathNode *node, int side)
{
    return nodes[node->job[side]].sums[side] + node->extra[side];
}

/* The ends of the lines wait for themselves, and no sweep passes them. */
JSS_INLINE bool is_ready(const Sweep *sweep, const JssPathNode *node, int from)
{
    return sweep->nodes[node->job[from]].sweep == sweep->count;
}

JSS_INLINE void pass(Sweep *sweep, int number, int from, bool is_flexible)
{
    JssPathNode *nodes = sweep->nodes;
    JssPathNode *node = &nodes[number];

    node->sums[from] =
        (nodes[node->line[from]].sums[from] + by_job(nodes, node, from)) * node->factor;
    node->sweep = sweep->count;
    *sweep->out = number;
    sweep->out += from == JSS_EARLY ? 1 : -1;
    if (is_flexible)
        sweep->paths->fronts[sweep->paths->ways[node->way].line] = number;
}

JSS_INLINE void unhook(JssPathNode *nodes, const JssPathNode *node)
{
    nodes[node->line[JSS_EARLY]].line[JSS_LATE] = node->line[JSS_LATE];
    nodes[node->line[JSS_LATE]].line[JSS_EARLY] = node->line[JSS_EARLY];
}

JSS_INLINE void hook(JssPathNode *nodes, int number, int behind, int from)
{
    int ahead = nodes[behind].line[!from];

    nodes[number].line[from] = behind;
    nodes[number].line[!from] = ahead;
    nodes[behind].line[!from] = nodes[ahead].line[from] = number;
}

/*
 * Tries the node behind each of the ready ones from `number` on. `reached` is the sum that reaches
 * that on its line, and `change` leaves out all paths through the node and through them.
 */
JSS_INLINE void try_behind(const Sweep *sweep, const JssPathNode *node, int way, double factor,
                           int number, double reached, double change, int from, Move *best)
{
    const JssPathNode *nodes = sweep->nodes;
    double in = by_job(nodes, node, from);
    double out = by_job(nodes, node, !from);

    for (int depth = 0; depth < DEPTH && is_ready(sweep, &nodes[number], from); depth++) {
        const JssPathNode *other = &nodes[number];
        double entering = by_job(nodes, other, from);

        reached = (reached + entering) * other->factor;
        change += reached * by_job(nodes, other, !from) - entering * other->sums[!from];

        double total =
            change + (reached + in) * factor * (out + nodes[other->line[!from]].sums[!from]);

        if (total < best->change)
            *best = (Move){total, number, way, JSS_NONE};
        number = other->line[!from];
    }
}

JSS_INLINE int way_on(const JssPathWay *ways, int way, int line)
{
    for (int other = ways[way].all.first; other < ways[way].all.end; other++)
        if (ways[other].line == line)
            return other;
    return JSS_NONE;
}

/* Tries one other line. `through` is the sum of the paths through the node. */
JSS_INLINE void try_elsewhere(const Sweep *sweep, const JssPathNode *node, double through, int from,
                              Move *best)
{
    const JssPathNode *nodes = sweep->nodes;
    const JssPathWay *ways = sweep->paths->ways;
    JssRange all = ways[node->way].all;

    if (all.end - all.first == 1)
        return;

    int way = jss_random_between(sweep->paths->random, all.first, all.end - 2);

    way += way >= node->way;

    int front = sweep->paths->fronts[ways[way].line];
    const JssPathNode *rival = &nodes[nodes[front].line[!from]];
    double left = nodes[node->line[from]].sums[from];
    double rest = nodes[node->line[!from]].sums[!from];
    double reached = nodes[front].sums[from];
    double before = through + reached * rival->sums[!from];
    double in = (reached + by_job(nodes, node, from)) * ways[way].factor;
    double out = by_job(nodes, node, !from);
    double change = left * rest + in * (out + rival->sums[!from]) - before;

    if (change < best->change)
        *best = (Move){change, front, way, JSS_NONE};
    if (!is_ready(sweep, rival, from))
        return;
    try_behind(sweep, node, way, ways[way].factor, nodes[front].line[!from], reached,
               left * rest - before, from, best);

    int back = way_on(ways, rival->way, ways[node->way].line);
    double entering = by_job(nodes, rival, from);

    if (back == JSS_NONE)
        return;
    change = in * (out + nodes[rival->line[!from]].sums[!from]) +
             (left + entering) * ways[back].factor * (by_job(nodes, rival, !from) + rest) - before -
             entering * rival->sums[!from];
    if (change < best->change)
        *best = (Move){change, front, way, back};
}

JSS_INLINE void take_way(const Sweep *sweep, JssPathNode *node, int way)
{
    node->way = way;
    node->factor = sweep->paths->ways[way].factor;
}

/* All that the node comes behind is passed. */
JSS_INLINE void make_move(Sweep *sweep, int number, Move move, int from, bool is_flexible)
{
    JssPathNode *nodes = sweep->nodes;
    int front = nodes[number].line[from];

    unhook(nodes, &nodes[number]);
    if (is_flexible && move.partner_way != JSS_NONE) {
        int partner = nodes[move.behind].line[!from];

        unhook(nodes, &nodes[partner]);
        take_way(sweep, &nodes[partner], move.partner_way);
        hook(nodes, partner, front, from);
        pass(sweep, partner, from, true);
    }
    if (is_flexible) {
        take_way(sweep, &nodes[number], move.way);
        front = sweep->paths->fronts[sweep->paths->ways[move.way].line];
    }
    while (front != move.behind) {
        front = nodes[front].line[!from];
        pass(sweep, front, from, is_flexible);
    }
    hook(nodes, number, move.behind, from);
}

JSS_INLINE void sweep_from(JssPaths *paths, int from, double heat, bool is_flexible)
{
    JssPathNode *nodes = paths->nodes;
    int count = paths->count;
    int32_t *order = paths->order;
    Sweep sweep = {paths, nodes, ++paths->sweep,
                   paths->spare_order + (from == JSS_EARLY ? 0 : count - 1)};
    uint32_t draw = (uint32_t)jss_random_bits(paths->random);
    const float *noise = paths->noise;

    nodes[JSS_NO_PATH_NODE].sweep = sweep.count;
    for (int line = 0; line < paths->line_count && is_flexible; line++)
        paths->fronts[line] = jss_line_end(paths, line, from);
    for (int at = 0; at < count; at++) {
        int number = order[from == JSS_EARLY ? at : count - 1 - at];
        JssPathNode *node = &nodes[number];

        if (node->sweep == sweep.count)
            continue;

        double reached = nodes[node->line[from]].sums[from];
        double through = (reached + by_job(nodes, node, from)) * node->factor *
                         (by_job(nodes, node, !from) + nodes[node->line[!from]].sums[!from]);
        Move best = {heat * noise[(draw + (uint32_t)at) % JSS_NOISE_LENGTH] * through,
                     JSS_NO_PATH_NODE, 0, 0};

        try_behind(&sweep, node, node->way, node->factor, node->line[!from], reached, -through,
                   from, &best);
        if (is_flexible)
            try_elsewhere(&sweep, node, through, from, &best);
        if (best.behind != JSS_NO_PATH_NODE)
            make_move(&sweep, number, best, from, is_flexible);
        pass(&sweep, number, from, is_flexible);
    }
    paths->order = paths->spare_order;
    paths->spare_order = order;
    jss_work(paths->host, 2 * (int64_t)count);
}

void jss_sweep_paths(JssPaths *paths, JssSide from, double heat)
{
    bool is_flexible = paths->way_count > paths->count;

    if (from == JSS_EARLY && is_flexible)
        sweep_from(paths, JSS_EARLY, heat, true);
    else if (from == JSS_EARLY)
        sweep_from(paths, JSS_EARLY, heat, false);
    else if (is_flexible)
        sweep_from(paths, JSS_LATE, heat, true);
    else
        sweep_from(paths, JSS_LATE, heat, false);
}

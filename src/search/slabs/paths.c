#include "search/slabs/paths.h"

#define DEPTH 6 /* operations that one may let pass */

typedef struct Sweep {
    JssPaths *paths;
    JssBead *beads;
    int32_t count; /* its own and those before it */
    int32_t *out;  /* the next place in the new order */
} Sweep;

typedef struct Move {
    double change;
    int32_t behind; /* JSS_NO_BEAD for no move */
    int32_t way;
    int32_t partner_way; /* for the next on that line, which takes its place; or JSS_NONE */
} Move;

/* The sum of the paths that reach the bead from a side by its job. */
JSS_INLINE double by_job(const JssBead *beads, const JssBead *bead, int side)
{
    return beads[bead->job[side]].sums[side] + bead->extra[side];
}

/* The ends of the lines wait for themselves, and no sweep passes them. */
JSS_INLINE bool is_ready(const Sweep *sweep, const JssBead *bead, int from)
{
    return sweep->beads[bead->job[from]].sweep == sweep->count;
}

JSS_INLINE void pass(Sweep *sweep, int number, int from, bool is_flexible)
{
    JssBead *beads = sweep->beads;
    JssBead *bead = &beads[number];

    bead->sums[from] =
        (beads[bead->line[from]].sums[from] + by_job(beads, bead, from)) * bead->factor;
    bead->sweep = sweep->count;
    *sweep->out = number;
    sweep->out += from == JSS_EARLY ? 1 : -1;
    if (is_flexible)
        sweep->paths->fronts[sweep->paths->ways[bead->way].line] = number;
}

JSS_INLINE void unhook(JssBead *beads, const JssBead *bead)
{
    beads[bead->line[JSS_EARLY]].line[JSS_LATE] = bead->line[JSS_LATE];
    beads[bead->line[JSS_LATE]].line[JSS_EARLY] = bead->line[JSS_EARLY];
}

JSS_INLINE void hook(JssBead *beads, int number, int behind, int from)
{
    int ahead = beads[behind].line[!from];

    beads[number].line[from] = behind;
    beads[number].line[!from] = ahead;
    beads[behind].line[!from] = beads[ahead].line[from] = number;
}

/*
 * Tries the bead behind each of the ready ones from `number` on. `reached` is the sum that reaches
 * that on its line, and `change` leaves out all paths through the bead and through them.
 */
JSS_INLINE void try_behind(const Sweep *sweep, const JssBead *bead, int way, double factor,
                           int number, double reached, double change, int from, Move *best)
{
    const JssBead *beads = sweep->beads;
    double in = by_job(beads, bead, from);
    double out = by_job(beads, bead, !from);

    for (int depth = 0; depth < DEPTH && is_ready(sweep, &beads[number], from); depth++) {
        const JssBead *other = &beads[number];
        double entering = by_job(beads, other, from);

        reached = (reached + entering) * other->factor;
        change += reached * by_job(beads, other, !from) - entering * other->sums[!from];

        double total =
            change + (reached + in) * factor * (out + beads[other->line[!from]].sums[!from]);

        if (total < best->change)
            *best = (Move){total, number, way, JSS_NONE};
        number = other->line[!from];
    }
}

JSS_INLINE int way_on(const JssBeadWay *ways, int way, int line)
{
    for (int other = ways[way].all.first; other < ways[way].all.end; other++)
        if (ways[other].line == line)
            return other;
    return JSS_NONE;
}

/* Tries one other line. `through` is the sum of the paths through the bead. */
JSS_INLINE void try_elsewhere(const Sweep *sweep, const JssBead *bead, double through, int from,
                              Move *best)
{
    const JssBead *beads = sweep->beads;
    const JssBeadWay *ways = sweep->paths->ways;
    JssRange all = ways[bead->way].all;

    if (all.end - all.first == 1)
        return;

    int way = jss_random_between(sweep->paths->random, all.first, all.end - 2);

    way += way >= bead->way;

    int front = sweep->paths->fronts[ways[way].line];
    const JssBead *rival = &beads[beads[front].line[!from]];
    double left = beads[bead->line[from]].sums[from];
    double rest = beads[bead->line[!from]].sums[!from];
    double reached = beads[front].sums[from];
    double before = through + reached * rival->sums[!from];
    double in = (reached + by_job(beads, bead, from)) * ways[way].factor;
    double out = by_job(beads, bead, !from);
    double change = left * rest + in * (out + rival->sums[!from]) - before;

    if (change < best->change)
        *best = (Move){change, front, way, JSS_NONE};
    if (!is_ready(sweep, rival, from))
        return;
    try_behind(sweep, bead, way, ways[way].factor, beads[front].line[!from], reached,
               left * rest - before, from, best);

    int back = way_on(ways, rival->way, ways[bead->way].line);
    double entering = by_job(beads, rival, from);

    if (back == JSS_NONE)
        return;
    change = in * (out + beads[rival->line[!from]].sums[!from]) +
             (left + entering) * ways[back].factor * (by_job(beads, rival, !from) + rest) - before -
             entering * rival->sums[!from];
    if (change < best->change)
        *best = (Move){change, front, way, back};
}

JSS_INLINE void take_way(const Sweep *sweep, JssBead *bead, int way)
{
    bead->way = way;
    bead->factor = sweep->paths->ways[way].factor;
}

/* All that the bead comes behind is passed. */
JSS_INLINE void make_move(Sweep *sweep, int number, Move move, int from, bool is_flexible)
{
    JssBead *beads = sweep->beads;
    int front = beads[number].line[from];

    unhook(beads, &beads[number]);
    if (is_flexible && move.partner_way != JSS_NONE) {
        int partner = beads[move.behind].line[!from];

        unhook(beads, &beads[partner]);
        take_way(sweep, &beads[partner], move.partner_way);
        hook(beads, partner, front, from);
        pass(sweep, partner, from, true);
    }
    if (is_flexible) {
        take_way(sweep, &beads[number], move.way);
        front = sweep->paths->fronts[sweep->paths->ways[move.way].line];
    }
    while (front != move.behind) {
        front = beads[front].line[!from];
        pass(sweep, front, from, is_flexible);
    }
    hook(beads, number, move.behind, from);
}

JSS_INLINE void sweep_from(JssPaths *paths, int from, double heat, bool is_flexible)
{
    JssBead *beads = paths->beads;
    int count = paths->count;
    int32_t *order = paths->order;
    Sweep sweep = {paths, beads, ++paths->sweep,
                   paths->spare_order + (from == JSS_EARLY ? 0 : count - 1)};
    uint32_t draw = (uint32_t)jss_random_bits(paths->random);
    const float *noise = paths->noise;

    beads[JSS_NO_BEAD].sweep = sweep.count;
    for (int line = 0; line < paths->line_count && is_flexible; line++)
        paths->fronts[line] = jss_line_end(paths, line, from);
    for (int at = 0; at < count; at++) {
        int number = order[from == JSS_EARLY ? at : count - 1 - at];
        JssBead *bead = &beads[number];

        if (bead->sweep == sweep.count)
            continue;

        double reached = beads[bead->line[from]].sums[from];
        double through = (reached + by_job(beads, bead, from)) * bead->factor *
                         (by_job(beads, bead, !from) + beads[bead->line[!from]].sums[!from]);
        Move best = {heat * noise[(draw + (uint32_t)at) % JSS_NOISE_LENGTH] * through, JSS_NO_BEAD,
                     0, 0};

        try_behind(&sweep, bead, bead->way, bead->factor, bead->line[!from], reached, -through,
                   from, &best);
        if (is_flexible)
            try_elsewhere(&sweep, bead, through, from, &best);
        if (best.behind != JSS_NO_BEAD)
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

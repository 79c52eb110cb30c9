#include "search/construct/replay.h"

#include "base/sort.h"

static bool comes_first(const void *context, int32_t a, int32_t b)
{
    const JssTimetable *sketch = context;
    JssTime lead = jss_span(sketch, b).start - jss_span(sketch, a).start;

    return lead != 0 ? lead > 0 : sketch->position[a] < sketch->position[b];
}

static JssPlacement find_place(JssPlacer *placer, const JssTimetable *sketch, int op)
{
    JssPlacementQuery query = jss_placement_query(sketch->choice[op]);
    int machine = placer->problem->choices[query.choice].machine;
    int last = jss_placed_at(placer, machine, placer->queue_lengths[machine] - 1);

    query.goes_last = true;
    query.window.start = jss_span(sketch, op).start;
    query.team = sketch->teams[op];
    query.setup_from = sketch->setup_starts[op];
    query.mate = jss_span(sketch, last).start == query.window.start ? last : JSS_NONE;
    return jss_find_place(placer, &query);
}

const JssTimetable *jss_replay(JssPlacer *placer, const JssTimetable *sketch)
{
    JssHost *host = placer->host;
    int count = placer->problem->op_count;
    JssMark mark = jss_mark(host);
    int32_t *ops = jss_copy_order(host, placer->problem);
    bool has_place = true;

    jss_sort(host, ops, count, comes_first, sketch);
    jss_placer_clear(placer);
    for (int i = 0; i < count && has_place; i++) {
        JssPlacement place = find_place(placer, sketch, ops[i]);

        has_place = jss_has_place(place);
        if (has_place)
            jss_place(placer, place);
    }
    jss_free_since(host, mark);
    return has_place ? jss_placer_finish(placer) : NULL;
}

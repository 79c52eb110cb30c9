#include "base/graph.h"

int jss_sort_graph(JssHost *host, const JssGraph *graph, int32_t *order)
{
    JssMark mark = jss_mark(host);
    const JssArrow *arrows = graph->arrows.items;
    int32_t *waiting = JSS_NEW(host, int32_t, graph->node_count);
    int32_t *firsts = jss_alloc_indexes(host, graph->node_count);
    int32_t *nexts = JSS_NEW(host, int32_t, graph->arrows.count);
    int count = 0;

    for (int i = graph->arrows.count - 1; i >= 0; i--) {
        waiting[arrows[i].to]++;
        nexts[i] = firsts[arrows[i].from];
        firsts[arrows[i].from] = i;
        jss_work(host, 1);
    }
    for (int node = 0; node < graph->node_count; node++)
        if (waiting[node] == 0)
            order[count++] = node;
    for (int done = 0; done < count; done++)
        for (int i = firsts[order[done]]; i != JSS_NONE; i = nexts[i]) {
            if (--waiting[arrows[i].to] == 0)
                order[count++] = arrows[i].to;
            jss_work(host, 1);
        }
    for (int node = 0, at = count; at < graph->node_count; node++)
        if (waiting[node] > 0)
            order[at++] = node;
    jss_free_since(host, mark);
    return count;
}

/* Each node that is left unsorted has such a predecessor, so going back leads into a cycle. */
int jss_find_cycle(JssHost *host, const JssGraph *graph, int32_t *cycle)
{
    JssMark mark = jss_mark(host);
    const JssArrow *arrows = graph->arrows.items;
    int32_t *order = JSS_NEW(host, int32_t, graph->node_count);
    bool *is_left = JSS_NEW(host, bool, graph->node_count);
    int32_t *ways_in = jss_alloc_indexes(host, graph->node_count);
    int32_t *ways_out = jss_alloc_indexes(host, graph->node_count);
    int node = JSS_NONE;
    int length = 0;

    for (int at = jss_sort_graph(host, graph, order); at < graph->node_count; at++)
        is_left[order[at]] = true;
    for (int i = 0; i < graph->arrows.count; i++)
        if (is_left[arrows[i].from]) {
            node = arrows[i].to;
            ways_in[node] = i;
        }
    for (bool is_closed = node == JSS_NONE; !is_closed;) {
        int before = arrows[ways_in[node]].from;

        is_closed = ways_out[before] != JSS_NONE;
        ways_out[before] = ways_in[node];
        node = is_closed ? node : before;
        jss_work(host, 1);
    }
    for (int at = node; node != JSS_NONE && (length == 0 || at != node);
         at = arrows[ways_out[at]].to)
        cycle[length++] = ways_out[at];
    jss_free_since(host, mark);
    return length;
}

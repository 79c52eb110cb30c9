/* Directed graphs, given as lists of arrows between nodes that are numbered from 0. */
#ifndef JSS_BASE_GRAPH_H
#define JSS_BASE_GRAPH_H

#include "base/array.h"

typedef struct JssArrow {
    int32_t from;
    int32_t to;
} JssArrow;

typedef struct JssGraph {
    int node_count;
    JSS_ARRAY(JssArrow) arrows;
} JssGraph;

static inline JssGraph jss_graph_create(JssHost *host, int node_count)
{
    return (JssGraph){node_count, {.items = JSS_NEW(host, JssArrow, 0)}};
}

/*
 * Lists all nodes so that arrows lead forward, and returns how many that holds for. The rest, which
 * lie on or behind a cycle, come last.
 */
int jss_sort_graph(JssHost *host, const JssGraph *graph, int32_t *order);

/* Lists the arrows of a cycle, in their order, and returns their number: 0 if there is none. */
int jss_find_cycle(JssHost *host, const JssGraph *graph, int32_t *cycle);

#endif

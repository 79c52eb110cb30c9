/*
 * Annealing in windows for moves that edit the queues. Unlike the pass, those can have jobs swap
 * machines, and so they do better where most machines block.
 */
#ifndef JSS_SEARCH_METHODS_FOCUS_H
#define JSS_SEARCH_METHODS_FOCUS_H

#include "search/moves/neighbourhood.h"

/* As jss_anneal(), for moves that keep to a focus, and with windows of that size. */
void jss_anneal_in_focus(JssNeighbourhood *neighbourhood, int size);

#endif

/*
 * What a tabu search may not bring back yet: one operation ahead of another, or on a machine.
 * It is a hash table that forgets on a collision, which a tabu list can afford.
 */
#ifndef JSS_SEARCH_MOVES_TABU_LIST_H
#define JSS_SEARCH_MOVES_TABU_LIST_H

#include "search/moves/moves.h"

#define JSS_TABU_BITS 12

typedef struct JssTabuList {
    struct {
        uint32_t tag;
        uint32_t until;
    } slots[1 << JSS_TABU_BITS];
    uint32_t now;
} JssTabuList;

/* `other` is an operation that op may not precede, or ~choice for a choice it may not take. */
static inline uint64_t jss_tabu_hash(int op, int other)
{
    return ((uint64_t)(uint32_t)op << 32 | (uint32_t)other) * 0x9e3779b97f4a7c15U;
}

static inline bool jss_tabu_has(const JssTabuList *list, int op, int other)
{
    uint64_t hash = jss_tabu_hash(op, other);
    size_t slot = hash >> (64 - JSS_TABU_BITS);

    return list->slots[slot].until > list->now && list->slots[slot].tag == (uint32_t)(hash >> 20);
}

static inline void jss_tabu_add(JssTabuList *list, int op, int other, int tenure)
{
    uint64_t hash = jss_tabu_hash(op, other);
    size_t slot = hash >> (64 - JSS_TABU_BITS);

    list->slots[slot].tag = (uint32_t)(hash >> 20);
    list->slots[slot].until = list->now + 1 + (uint32_t)tenure;
}

static inline bool jss_tabu_forbids(const JssTabuList *list, const JssSchedule *schedule,
                                    JssMove move)
{
    const int32_t *queue = jss_queue(schedule, schedule->nodes[move.op].machine);
    int from = schedule->timetable.position[move.op];

    if (move.choice != schedule->timetable.choice[move.op])
        return jss_tabu_has(list, move.op, ~move.choice) ||
               (move.partner_choice != JSS_NONE &&
                jss_tabu_has(list, schedule->problem->choices[move.partner_choice].op,
                             ~move.partner_choice));
    for (int at = move.position; at < from; at++)
        if (jss_tabu_has(list, move.op, queue[at]))
            return true;
    for (int at = move.position; at > from; at--)
        if (jss_tabu_has(list, queue[at], move.op))
            return true;
    return false;
}

/* Call it before the move is applied. */
static inline void jss_tabu_record(JssTabuList *list, const JssSchedule *schedule, JssMove move,
                                   int tenure)
{
    const int32_t *queue = jss_queue(schedule, schedule->nodes[move.op].machine);
    const int32_t *choices = schedule->timetable.choice;
    int from = schedule->timetable.position[move.op];

    if (move.choice != choices[move.op]) {
        jss_tabu_add(list, move.op, ~choices[move.op], tenure);
        if (move.partner_choice != JSS_NONE) {
            int partner = schedule->problem->choices[move.partner_choice].op;

            jss_tabu_add(list, partner, ~choices[partner], tenure);
        }
        return;
    }
    for (int at = move.position; at < from; at++)
        jss_tabu_add(list, queue[at], move.op, tenure);
    for (int at = move.position; at > from; at--)
        jss_tabu_add(list, move.op, queue[at], tenure);
}

#endif

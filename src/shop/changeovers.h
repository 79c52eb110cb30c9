/* The changeover between two families: a row of jss_setups, or else a sum over their attributes. */
#ifndef JSS_SHOP_CHANGEOVERS_H
#define JSS_SHOP_CHANGEOVERS_H

#include "document/document.h"

/* A document's rows about changeovers, indexed. Machines and families are cells. */
typedef struct JssChangeovers {
    JssRows setups;
    JssRows families;
    JssRows rules;         /* of jss_changeovers */
    int32_t *first_traits; /* by name, and one more: its rows in `families`. Only with rules. */
    int32_t *slots;        /* a hash table of the rules */
    int name_count;        /* of first_traits; like the next, 0 without rules */
    int slot_count;
} JssChangeovers;

typedef struct JssChangeover {
    JssWide duration;
    JssWide cost; /* in ten-thousandths */
    bool is_forbidden;
    bool is_listed; /* some row matches */
} JssChangeover;

JssChangeovers jss_changeovers(const JssDocument *document);

/* The family's rows in `families`. `family` may be negative, for none. */
static inline JssRange jss_traits_of(const JssChangeovers *changeovers, int64_t family)
{
    return family < 0 || family + 1 >= changeovers->name_count
               ? (JssRange){0, 0}
               : (JssRange){changeovers->first_traits[family],
                            changeovers->first_traits[family + 1]};
}

/* As the rows have it. `from` is negative for a machine that has no family yet. */
JssChangeover jss_changeover(const JssChangeovers *changeovers, int64_t machine, int64_t from,
                             int64_t to);

/*
 * By name: whether any row has it as a family. An operation whose family is none of those is a
 * *service*: it goes by its job's name, and cleans nothing.
 */
bool *jss_find_families(const JssDocument *document);

/* The longest changeover into the family, which it gets after a service unless a row matches. */
JssWide jss_longest_changeover(JssHost *host, const JssChangeovers *changeovers, int64_t machine,
                               int64_t to);

/* The most attributes that one family has, and so the most rules in one changeover. */
int jss_most_traits(const JssDocument *document);

#endif

#include "formats/sheets/listings.h"

#define F(name) JSS_FIELD(name)
#define FOR(field, other)                                                                          \
    {                                                                                              \
        JSS_##field##_FIELD, JSS_##other##_FIELD                                                   \
    }

#define OF_ITEMS (F(PART) | F(DESCRIPTION) | F(LEAD_TIME))
#define OF_WORK                                                                                    \
    (F(STEP) | JSS_PLACES | JSS_LENGTHS | F(SETUP) | F(OUTSIDE) | F(TIME_UNIT) |                   \
     F(BASE_QUANTITY) | F(CYCLE_QUANTITY) | F(SCRAP) | F(FAMILY) | F(PART) | F(DESCRIPTION) |      \
     F(STEP_DESCRIPTION) | F(TOOL))
#define OF_ORDERS                                                                                  \
    (F(JOB) | F(RELEASE) | F(DUE) | F(WEIGHT) | F(PRIORITY) | F(FAMILY) | F(QUANTITY) |            \
     F(QUANTITY_DONE) | F(PART) | F(DESCRIPTION) | F(CUSTOMER) | F(STATUS) | F(ORDER_STATUS) |     \
     F(COMPLETE))
#define OF_STEPS                                                                                   \
    (OF_ORDERS | (OF_WORK & ~OF_ORDERS) | F(SEND_AHEAD) | F(OVERLAP) | F(LOTS) | F(ACTUAL_START) | \
     F(ACTUAL_END) | F(ACTUAL_MACHINE) | F(WORKED) | F(REMAINING) | F(ASSEMBLY) |                  \
     F(PARENT_ASSEMBLY))

const JssListingShape jss_listings[JSS_LISTING_COUNT] = {
    [JSS_MACHINE_LISTING] = {"machines"},
    [JSS_PART_LISTING] = {"parts", OF_ITEMS, JSS_PART_FIELD},
    [JSS_STOCK_LISTING] = {"stock",
                           OF_ITEMS | F(ON_HAND),
                           JSS_PART_FIELD,
                           {FOR(ON_HAND, QUANTITY)}},
    [JSS_BILL_LISTING] = {"bills of material",
                          F(PARENT) | F(COMPONENT) | F(USAGE) | F(BASE_QUANTITY) | F(STEP) |
                              F(SCRAP) | F(LEVEL),
                          JSS_COMPONENT_FIELD,
                          {FOR(COMPONENT, PART), FOR(PARENT, PART), FOR(USAGE, QUANTITY)}},
    [JSS_PURCHASE_LISTING] = {"purchase orders",
                              F(SUPPLY) | F(SUPPLIER) | F(PART) | F(QUANTITY) | F(OPEN_QUANTITY) |
                                  F(RECEIVED) | F(CONFIRMED) | F(DUE) | F(STATUS) | F(ORDER_STATUS),
                              JSS_PART_FIELD,
                              {FOR(SUPPLY, JOB), FOR(SUPPLY, REFERENCE), FOR(PART, COMPONENT)}},
    [JSS_ROUTING_LISTING] = {"routings", OF_WORK, JSS_PART_FIELD},
    [JSS_ORDER_LISTING] = {"orders", OF_ORDERS, JSS_JOB_FIELD, {FOR(JOB, REFERENCE)}},
    [JSS_STEP_LISTING] = {"orders", OF_STEPS, JSS_JOB_FIELD, {FOR(JOB, REFERENCE)}}};

/* A sheet fits if it has one field of each group, and none that bars it. */
typedef struct Rule {
    JssListing listing;
    JssFields groups[4];
    JssFields bars;
} Rule;

#define BOUGHT F(PART) | F(COMPONENT), F(QUANTITY) | F(OPEN_QUANTITY), F(DUE) | F(CONFIRMED)

/* The first that fits counts. */
static const Rule rules[] = {
    {JSS_STEP_LISTING, {F(JOB), JSS_PLACES, JSS_LENGTHS}, 0},
    {JSS_STEP_LISTING, {F(REFERENCE), JSS_PLACES, JSS_LENGTHS, F(QUANTITY) | F(DUE)}, 0},
    {JSS_ROUTING_LISTING, {F(PART), JSS_PLACES, JSS_LENGTHS}, F(DUE) | F(CUSTOMER)},
    {JSS_PURCHASE_LISTING, {F(SUPPLIER), BOUGHT}, JSS_PLACES | F(CUSTOMER)},
    {JSS_PURCHASE_LISTING, {F(SUPPLY), BOUGHT}, JSS_PLACES | F(CUSTOMER) | F(JOB)},
    {JSS_BILL_LISTING, {F(COMPONENT), F(PARENT) | F(PART)}, F(JOB)},
    {JSS_BILL_LISTING, {F(PARENT), F(PART), F(USAGE) | F(QUANTITY)}, F(JOB) | F(DUE)},
    {JSS_ORDER_LISTING,
     {F(JOB), F(PART), F(QUANTITY)},
     JSS_PLACES | F(COMPONENT) | F(USAGE) | F(ON_HAND)},
    {JSS_ORDER_LISTING, {F(JOB), F(DUE)}, JSS_PLACES | F(STEP)},
    {JSS_ORDER_LISTING,
     {F(REFERENCE), F(PART), F(QUANTITY), F(DUE) | F(RELEASE) | F(STATUS)},
     JSS_PLACES | F(ON_HAND)},
    {JSS_STOCK_LISTING, {F(PART), F(ON_HAND)}, JSS_PLACES},
    {JSS_PART_LISTING, {F(PART), F(LEAD_TIME)}, JSS_PLACES | F(JOB) | F(DUE) | F(LEVEL)},
    {JSS_PART_LISTING,
     {F(PART), F(DESCRIPTION)},
     JSS_PLACES | F(JOB) | F(DUE) | F(LEVEL) | F(QUANTITY) | F(USAGE)},
    {JSS_MACHINE_LISTING, {F(MACHINE), F(CENTRE)}, F(JOB) | F(STEP) | F(QUANTITY)}};

JssListing jss_find_listing(JssFields fields, const char *name)
{
    /* A part and a quantity alone could be a demand too. */
    if (name && fields & F(QUANTITY) &&
        jss_lists_text(" stock stocks inventory onhand bestand bestaende lager lagerbestand ",
                       name))
        fields |= F(ON_HAND);
    for (const Rule *rule = rules; rule < rules + JSS_LENGTH(rules); rule++) {
        bool fits = (fields & rule->bars) == 0;

        for (int g = 0; g < JSS_LENGTH(rule->groups); g++)
            fits &= rule->groups[g] == 0 || (fields & rule->groups[g]) != 0;
        if (fits)
            return rule->listing;
    }
    return JSS_LISTING_COUNT;
}

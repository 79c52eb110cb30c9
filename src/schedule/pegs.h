/* What feeds what in a valid plan: of each item, what has come first is taken first. */
#ifndef JSS_SCHEDULE_PEGS_H
#define JSS_SCHEDULE_PEGS_H

#include "base/array.h"
#include "document/document.h"

typedef enum JssSourceKind {
    JSS_FROM_STOCK,
    JSS_FROM_SUPPLY,
    JSS_FROM_ORDER,
    JSS_FROM_PURCHASE, /* that is still to be made */
    JSS_FROM_NOWHERE   /* a fact has taken more than there is */
} JssSourceKind;

typedef struct JssPeg {
    int64_t item; /* a cell */
    int64_t quantity;
    JssTime
        time;    /* from which it is there; a purchase's is the soonest that its lead time allows */
    int32_t row; /* of the plan: who takes it */
    int32_t source; /* a row of jss_supplies, or of the plan */
    JssSourceKind kind;
} JssPeg;

/* By item, and then by the start of who takes it. */
typedef JSS_ARRAY(JssPeg) JssPegs;

JssPegs jss_pegs(const JssDocument *document, const JssRows *plan);

/* What comes into an item's stock, or with a negative quantity leaves it. */
typedef JSS_ARRAY(JssPeg) JssMovements;

/* By item and time. At one tick, all that comes is listed first. */
JssMovements jss_stock_movements(const JssDocument *document, const JssRows *plan);

/* As: 40 of C-110 from PO-9003 (Foundry B), due on 14 January. */
const char *jss_describe_peg(const JssDocument *document, const JssRows *plan, const JssPeg *peg);

#endif

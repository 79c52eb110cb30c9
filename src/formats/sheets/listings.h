/* What an export lists, as its headings give it away. */
#ifndef JSS_FORMATS_SHEETS_LISTINGS_H
#define JSS_FORMATS_SHEETS_LISTINGS_H

#include "formats/sheets/headings.h"

/* In the order in which they are read. */
typedef enum JssListing {
    JSS_MACHINE_LISTING,
    JSS_PART_LISTING,
    JSS_STOCK_LISTING,
    JSS_BILL_LISTING,
    JSS_PURCHASE_LISTING,
    JSS_ROUTING_LISTING,
    JSS_ORDER_LISTING,
    JSS_STEP_LISTING,
    JSS_LISTING_COUNT
} JssListing;

typedef struct JssListingShape {
    const char *name;
    JssFields fields; /* that are read */
    JssField key;     /* that each of its rows has */

    /* Pairs of a field and another that is read as it, if the sheet lacks it. */
    JssField stand_ins[3][2];
} JssListingShape;

extern const JssListingShape jss_listings[JSS_LISTING_COUNT];

/* JSS_LISTING_COUNT if they make up none. `name` is the sheet's, and may be NULL. */
JssListing jss_find_listing(JssFields fields, const char *name);

static inline bool jss_lists_steps(JssListing listing)
{
    return listing == JSS_STEP_LISTING || listing == JSS_ROUTING_LISTING;
}

#endif

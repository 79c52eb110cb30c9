/* The rows that orders get from their items' routings and bills of material. */
#ifndef JSS_POSTGRES_IO_ROUTED_H
#define JSS_POSTGRES_IO_ROUTED_H

#include "postgres/io/table_io.h"

/* An order that is in no table. */
typedef struct JssInquiry {
    const char *job;
    const char *item;
    JssArg quantity;
    const char *free; /* JSON: what no other order needs of each item */
} JssInquiry;

/* Adds those of the stored jobs to a document that has the tables' own rows. */
void jss_read_routed(JssDocument *document, Snapshot snapshot);

/* Adds such an order, and the component orders that it needs. */
void jss_read_inquiry(JssDocument *document, const JssInquiry *inquiry, Snapshot snapshot);

#endif

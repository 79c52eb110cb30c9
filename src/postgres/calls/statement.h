/* Lets a statement that only waits do without its snapshot, which would hold back vacuum. */
#ifndef JSS_POSTGRES_CALLS_STATEMENT_H
#define JSS_POSTGRES_CALLS_STATEMENT_H

#include "postgres/module.h"

/*
 * Drops the calling statement's snapshot, if nothing can need it again: the isolation level is READ
 * COMMITTED, and the call is the statement's only source of rows. Returns whether it did.
 */
bool jss_drop_statement_snapshot(FunctionCallInfo fcinfo);

/* Gives the statement a new one. This must follow, unless there is an error. */
void jss_renew_statement_snapshot(void);

#endif

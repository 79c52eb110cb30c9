/* Skipping the foreign keys of rows that are known to meet them. */
#ifndef JSS_POSTGRES_IO_REFERENCES_H
#define JSS_POSTGRES_IO_REFERENCES_H

#include "postgres/module.h"

#include "executor/execdesc.h"

/* For an INSERT that has been started. It does nothing if a user's trigger could interfere. */
void jss_skip_reference_checks(const QueryDesc *insert);

#endif

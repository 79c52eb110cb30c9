/*
 * The functions that a database of 1.1 names until it is updated. Without them its calls would fail
 * for a missing symbol, and not say what to do.
 */
#include "postgres/io/query.h"

#define OUTDATED(name)                                                                             \
    JSS_SQL_FUNCTION(name)                                                                         \
    {                                                                                              \
        jss_require_extension();                                                                   \
        elog(ERROR, #name " is gone");                                                             \
    }

OUTDATED(jss_sql_add_shifts)
OUTDATED(jss_sql_cascade)
OUTDATED(jss_sql_freeze)
OUTDATED(jss_sql_refer)

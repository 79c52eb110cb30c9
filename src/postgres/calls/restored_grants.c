/* A dump has a GRANT for each function that its release had, the internal ones included. */
#include "postgres/io/query.h"

#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "parser/parse_func.h"
#include "storage/lmgr.h"
#include "utils/guc.h"
#include "utils/memutils.h"

static bool is_gone(ObjectWithArgs *function, const char *schema)
{
    return list_length(function->objname) == 2 &&
           strcmp(strVal(linitial(function->objname)), schema) == 0 &&
           strncmp(strVal(lsecond(function->objname)), "jss_", strlen("jss_")) == 0 &&
           !OidIsValid(LookupFuncWithArgs(OBJECT_FUNCTION, function, true));
}

/* An event trigger cannot skip its command, so that gets a function which does nothing. */
JSS_SQL_FUNCTION(jss_sql_mend_restored_grant)
{
    if (!CALLED_AS_EVENT_TRIGGER(fcinfo) || check_function_bodies)
        PG_RETURN_VOID();

    /* The workers of a parallel restore take turns, as each grant may lead to others. */
    if (superuser() && OidIsValid(jss_relation("jss_roles")))
        LockRelationOid(jss_relation("jss_roles"), ShareRowExclusiveLock);

    GrantStmt *grant = (GrantStmt *)((EventTriggerData *)fcinfo->context)->parsetree;
    char *schema = (char *)jss_extension_schema("jss");

    if (IsA(grant, GrantStmt) && grant->objtype == OBJECT_FUNCTION &&
        grant->targtype == ACL_TARGET_OBJECT && is_gone(linitial(grant->objects), schema)) {
        MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(grant));
        ObjectWithArgs *function = linitial(grant->objects);

        *function = (ObjectWithArgs){
            .type = T_ObjectWithArgs,
            .args_unspecified = true,
            .objname = list_make2(linitial(function->objname), makeString("jss_no_options"))};
        MemoryContextSwitchTo(outer);
    }
    PG_RETURN_VOID();
}

#include "postgres/io/query.h"

#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_authid.h"
#include "commands/copy.h"
#include "miscadmin.h"
#include "parser/parse_relation.h"
#include "tcop/utility.h"
#include "utils/acl.h"
#include "utils/rls.h"

#include "postgres/input/copy.h"

static ProcessUtility_hook_type next_hook;

/* The table, if only the policies of jss are in the way. Any other refusal is left to PostgreSQL.
 */
static Oid find_open_table(const CopyStmt *copy)
{
    if (!copy->is_from || copy->is_program || copy->whereClause ||
        strncmp(copy->relation->relname, "jss_", strlen("jss_")) != 0 ||
        (copy->filename && !has_privs_of_role(GetUserId(), ROLE_PG_READ_SERVER_FILES)))
        return InvalidOid;

    Oid table = RangeVarGetRelid(copy->relation, RowExclusiveLock, false);

    if (table != jss_relation(copy->relation->relname) ||
        check_enable_rls(table, InvalidOid, true) != RLS_ENABLED ||
        pg_class_aclcheck(table, GetUserId(), ACL_INSERT) != ACLCHECK_OK)
        return InvalidOid;
    return jss_query((JssQuery){"SELECT WHERE @jss_may_write_all($1)",
                                JSS_ARGS((JssArg){OIDOID, ObjectIdGetDatum(table), false})}) > 0
               ? table
               : InvalidOid;
}

static uint64 copy_into(Oid target, const CopyStmt *copy, const char *sql)
{
    Relation table = table_open(target, NoLock);
    ParseState *parser = make_parsestate(NULL);

    PreventCommandIfReadOnly("COPY FROM");
    parser->p_sourcetext = sql;
    (void)addRangeTableEntryForRelation(parser, table, RowExclusiveLock, NULL, false, false);

    CopyFromState state = BeginCopyFrom(parser, table, NULL, copy->filename, false, NULL,
                                        copy->attlist, copy->options);
    uint64 count = CopyFrom(state);

    EndCopyFrom(state);
    table_close(table, NoLock);
    return count;
}

static void run_utility(PlannedStmt *statement, const char *sql, bool is_read_only_tree,
                        ProcessUtilityContext context, ParamListInfo parameters,
                        QueryEnvironment *environment, DestReceiver *receiver,
                        QueryCompletion *completion)
{
    const CopyStmt *copy = (CopyStmt *)statement->utilityStmt;
    Oid table = IsA(copy, CopyStmt) ? find_open_table(copy) : InvalidOid;

    if (OidIsValid(table)) {
        uint64 count = copy_into(table, copy, sql);

        if (completion)
            SetQueryCompletion(completion, CMDTAG_COPY, count);
    } else {
        (next_hook ? next_hook : standard_ProcessUtility)(statement, sql, is_read_only_tree,
                                                          context, parameters, environment,
                                                          receiver, completion);
    }
}

void jss_install_copy_hook(void)
{
    next_hook = ProcessUtility_hook;
    ProcessUtility_hook = run_utility;
}

#include "postgres/calls/statement.h"

#include "access/xact.h"
#include "nodes/execnodes.h"
#include "tcop/pquery.h"
#include "utils/resowner.h"
#include "utils/snapmgr.h"

/* SELECT ... FROM call(...), or SELECT call(...). */
static bool has_one_call(const Plan *plan, Oid function)
{
    const Node *call = NULL;

    if (IsA(plan, FunctionScan) && list_length(((FunctionScan *)plan)->functions) == 1)
        call = linitial_node(RangeTblFunction, ((FunctionScan *)plan)->functions)->funcexpr;
    else if (IsA(plan, ProjectSet) && list_length(plan->targetlist) == 1 &&
             IsA(plan->lefttree, Result) && plan->lefttree->lefttree == NULL)
        call = (Node *)linitial_node(TargetEntry, plan->targetlist)->expr;
    return call && IsA(call, FuncExpr) && ((FuncExpr *)call)->funcid == function;
}

/* A subquery that gave the call an argument has run, and will not run again. */
static bool has_run_all_subqueries(const QueryDesc *statement)
{
    ListCell *cell = NULL;

    foreach (cell, statement->planstate->plan->initPlan) {
        int result = linitial_int(lfirst_node(SubPlan, cell)->setParam);

        if (statement->estate->es_param_exec_vals[result].execPlan != NULL)
            return false;
    }
    return statement->planstate->subPlan == NIL;
}

bool jss_drop_statement_snapshot(FunctionCallInfo fcinfo)
{
    QueryDesc *statement = ActivePortal ? ActivePortal->queryDesc : NULL;
    const ExprContext *caller = ((ReturnSetInfo *)fcinfo->resultinfo)->econtext;

    if (IsolationUsesXactSnapshot() || statement == NULL ||
        caller->ecxt_estate != statement->estate || GetActiveSnapshot() != statement->snapshot ||
        CurrentResourceOwner != ActivePortal->resowner ||
        !has_one_call(statement->planstate->plan, fcinfo->flinfo->fn_oid) ||
        !has_run_all_subqueries(statement))
        return false;
    PopActiveSnapshot();
    UnregisterSnapshot(statement->estate->es_snapshot);
    UnregisterSnapshot(statement->snapshot);
    statement->snapshot = statement->estate->es_snapshot = NULL;
    return true;
}

void jss_renew_statement_snapshot(void)
{
    QueryDesc *statement = ActivePortal->queryDesc;

    statement->snapshot = RegisterSnapshot(GetTransactionSnapshot());
    statement->estate->es_snapshot = RegisterSnapshot(statement->snapshot);
    PushActiveSnapshot(statement->snapshot);
}

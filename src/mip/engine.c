#include "mip/engine.h"

#include <setjmp.h>
#include <stdio.h>

#include <glpk.h>

#define MEGABYTE ((size_t)1 << 20)
#define HEARTBEAT_MILLISECONDS 5 /* the manual still says that out_frq counts iterations */

/* With more coefficients, one step of GLPK's own between two callbacks can outlast a cancel. */
#define LARGE_PROGRAM 20000

/* With GLPK's 1e-5, a big M of 1e6 lets operations overlap by ten ticks. */
#define INTEGER_TOLERANCE 1e-8

/* Why GLPK was left through its error hook. */
typedef enum Exit {
    GLPK_FAILED,
    HOST_FAILED,
    NOT_WANTED /* the budget is spent, or the caller has enough */
} Exit;

typedef struct Engine {
    JssSearch *search;
    JssEngineCall call;
    jmp_buf escape;
    Exit exit;
    bool is_wanted;
    double tree_bound;
    glp_prob *lp;
    glp_prob *twin; /* of a large program, on which the nodes' LPs are solved first */
    int *indexes;   /* of one row, from 1 */
    double *factors;
    double *values;
    int selections_to_skip;
    char message[200]; /* the first line of an error */
} Engine;

static void free_glpk(void *state)
{
    (void)state;
    glp_free_env();
}

/*
 * Everything that a callback asks of the search goes through here, and calls no GLPK. The manual
 * allows one way out of GLPK, which is a jump from its error hook, so an error is raised to get
 * there.
 */
static void call_search(Engine *engine, void (*action)(void *engine))
{
    JssHost *host = engine->search->host;

    engine->is_wanted = true;

    bool has_returned = host->contain(host, action, engine);

    if (has_returned && engine->is_wanted)
        return;
    engine->exit = has_returned ? NOT_WANTED : HOST_FAILED;
    glp_error("stopped\n");
}

static void check_budget(void *state)
{
    Engine *engine = state;
    JssSearch *search = engine->search;

    search->host->poll(search->host);
    jss_search_look(search);
    engine->is_wanted = jss_search_goes_on(search);
}

/* The simplex method has no callback, but it reports its progress here. */
static int on_output(void *state, const char *text)
{
    Engine *engine = state;

    if (!glp_at_error())
        call_search(engine, check_budget);
    else if (engine->message[0] == '\0')
        (void)snprintf(engine->message, sizeof engine->message, "%.*s", (int)strcspn(text, "\n"),
                       text);
    return 1;
}

static void on_error(void *state)
{
    longjmp(((Engine *)state)->escape, 1);
}

static int kind_of_bounds(double low, double high)
{
    if (isinf(low) || isinf(high))
        return isinf(low) ? GLP_UP : GLP_LO;
    return low == high ? GLP_FX : GLP_DB;
}

/* GLPK counts from 1, and its column 0 is the constant, as ours is. It needs one row and column. */
static glp_prob *load(const Engine *engine)
{
    const JssProgram *program = engine->call.program;
    glp_prob *lp = glp_create_prob();
    glp_add_cols(lp, program->column_count);
    glp_add_rows(lp, program->row_count + 1);
    glp_set_obj_coef(lp, 0, program->columns[JSS_ONE].cost);
    for (int column = 1; column < program->column_count; column++) {
        const JssVariable *variable = &program->columns[column];

        glp_set_col_bnds(lp, column, kind_of_bounds(variable->low, variable->high), variable->low,
                         variable->high);
        glp_set_obj_coef(lp, column, variable->cost);
        if (variable->is_binary)
            glp_set_col_kind(lp, column, GLP_IV);
        jss_work(engine->search->host, 8);
    }
    for (int row = 0; row < program->row_count; row++) {
        const JssConstraint *bounds = &program->rows[row];
        int count = 0;

        for (int i = jss_first_term(program, row); i < bounds->end; i++) {
            engine->indexes[++count] = program->terms[i].column;
            engine->factors[count] = program->terms[i].factor;
        }
        glp_set_mat_row(lp, row + 1, count, engine->indexes, engine->factors);
        glp_set_row_bnds(lp, row + 1, kind_of_bounds(bounds->low, bounds->high), bounds->low,
                         bounds->high);
        jss_work(engine->search->host, 8 * (int64_t)count);
    }
    return lp;
}

/* Returns GLP_OPT, GLP_NOFEAS, or anything else if GLPK got into numerical trouble. */
static int solve_lp(glp_prob *lp)
{
    glp_smcp parameters;

    glp_init_smcp(&parameters);
    parameters.msg_lev = GLP_MSG_ON;
    parameters.out_frq = HEARTBEAT_MILLISECONDS;
    parameters.meth = GLP_DUALP;
    return glp_simplex(lp, &parameters) == 0 ? glp_get_status(lp) : GLP_UNDEF;
}

static void hand_over(void *state)
{
    Engine *engine = state;

    engine->is_wanted = engine->call.take_solution(engine->call.state, engine->values);
}

static void report_solution(Engine *engine, double (*value_of)(glp_prob *lp, int column))
{
    engine->values[JSS_ONE] = 1;
    for (int column = 1; column < engine->call.program->column_count; column++)
        engine->values[column] = value_of(engine->lp, column);
    call_search(engine, hand_over);
}

static void report_bound(const Engine *engine, double bound, bool is_of_lp)
{
    if (engine->call.take_bound)
        engine->call.take_bound(engine->call.state, bound, is_of_lp);
}

static double incumbent_value(glp_prob *lp)
{
    return glp_mip_status(lp) == GLP_FEAS || glp_mip_status(lp) == GLP_OPT ? glp_mip_obj_val(lp)
                                                                           : INFINITY;
}

static void report_tree_bound(void *state)
{
    report_bound(state, ((Engine *)state)->tree_bound, false);
}

static void count_node(void *state)
{
    Engine *engine = state;

    engine->is_wanted = jss_search_step(engine->search);
}

/*
 * The tree is gone when GLPK returns, so its bound is noted on the way. That walks all open nodes.
 */
static void note_tree_bound(Engine *engine, glp_tree *tree)
{
    int open_count = 0;

    if (engine->selections_to_skip-- > 0)
        return;
    glp_ios_tree_size(tree, &open_count, NULL, NULL);
    engine->selections_to_skip = open_count / 64;
    engine->tree_bound =
        fmin(glp_ios_node_bound(tree, glp_ios_best_node(tree)), incumbent_value(engine->lp));
    call_search(engine, report_tree_bound);
}

static void copy_basis(glp_prob *to, glp_prob *from)
{
    for (int row = glp_get_num_rows(from); row >= 1; row--)
        glp_set_row_stat(to, row, glp_get_row_stat(from, row));
    for (int column = glp_get_num_cols(from); column >= 1; column--)
        glp_set_col_stat(to, column, glp_get_col_stat(from, column));
}

/*
 * GLPK solves a node's LP without a heartbeat, and lets no callback do it instead. So the twin is
 * solved, and GLPK gets a basis from which nothing is left to do.
 */
static void solve_node_ahead(const Engine *engine)
{
    glp_prob *lp = engine->lp;

    for (int column = glp_get_num_cols(lp); column >= 1; column--)
        glp_set_col_bnds(engine->twin, column, glp_get_col_type(lp, column),
                         glp_get_col_lb(lp, column), glp_get_col_ub(lp, column));
    copy_basis(engine->twin, lp);
    if (solve_lp(engine->twin) != GLP_UNDEF)
        copy_basis(lp, engine->twin);
}

static void on_tree(glp_tree *tree, void *state)
{
    Engine *engine = state;

    switch (glp_ios_reason(tree)) {
    case GLP_ISELECT:
        note_tree_bound(engine, tree);
        call_search(engine, count_node);
        break;
    case GLP_IPREPRO:
        if (engine->twin)
            solve_node_ahead(engine);
        break;
    case GLP_IBINGO:
        report_solution(engine, glp_mip_col_val);
        break;
    default:
        break;
    }
    call_search(engine, check_budget);
}

/* Cuts, pseudocosts and the presolver stay off, as each runs for long without a callback. */
static void branch_and_bound(Engine *engine)
{
    static const int backtracking[] = {GLP_BT_BLB, GLP_BT_DFS, GLP_BT_BPH};
    glp_iocp parameters;

    glp_init_iocp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    parameters.tol_int = INTEGER_TOLERANCE;
    if (engine->call.program->term_count > LARGE_PROGRAM) {
        engine->twin = load(engine);
        parameters.br_tech = GLP_BR_MFV;
        parameters.pp_tech = GLP_PP_NONE;
    }
    parameters.bt_tech = backtracking[engine->search->settings->worker % JSS_LENGTH(backtracking)];
    parameters.sr_heur = GLP_OFF;
    parameters.cb_func = on_tree;
    parameters.cb_info = engine;
    if (glp_intopt(engine->lp, &parameters) == 0)
        report_bound(engine, incumbent_value(engine->lp), false);
}

static void solve(Engine *engine)
{
    JssHost *host = engine->search->host;

    glp_term_hook(on_output, engine);
    glp_error_hook(on_error, engine);
    glp_mem_limit(
        jss_clamp((int64_t)((host->memory_limit - host->memory_used) / MEGABYTE), 1, INT32_MAX));
    engine->lp = load(engine);

    int status = solve_lp(engine->lp);

    if (status == GLP_NOFEAS || status == GLP_OPT)
        report_bound(engine, status == GLP_OPT ? glp_get_obj_val(engine->lp) : INFINITY, true);
    if (status == GLP_OPT && engine->call.is_relaxed)
        report_solution(engine, glp_get_col_prim);
    else if (status == GLP_OPT)
        branch_and_bound(engine);
}

static bool solve_or_escape(Engine *engine)
{
    if (setjmp(engine->escape) != 0)
        return false;
    solve(engine);
    return true;
}

static _Noreturn void fail(JssHost *host, const char *message)
{
    const char *detail = jss_format(host, "GLPK says: %s.", message);

    if (strstr(message, "memory"))
        jss_refuse(host, JSS_ERROR_MEMORY, "the integer program",
                   "needs more memory than jss.max_memory allows", detail,
                   "Raise jss.max_memory, or use method \"auto\".");
    jss_refuse(host, JSS_ERROR_INTERNAL, "the integer program", "made GLPK fail", detail,
               "Use method \"auto\".");
}

void jss_run_engine(JssSearch *search, JssEngineCall call)
{
    JssHost *host = search->host;
    JssMark mark = jss_mark(host);
    Engine *engine = JSS_NEW(host, Engine, 1);

    engine->search = search;
    engine->call = call;
    engine->exit = GLPK_FAILED;
    if (call.program->is_contradictory) {
        report_bound(engine, INFINITY, true);
        jss_free_since(host, mark);
        return;
    }
    engine->indexes = JSS_NEW(host, int, call.program->column_count + 1);
    engine->factors = JSS_NEW(host, double, call.program->column_count + 1);
    engine->values = JSS_NEW(host, double, call.program->column_count);
    jss_on_free(host, free_glpk, NULL);
    glp_free_env();
    if (!solve_or_escape(engine)) {
        if (engine->exit == HOST_FAILED)
            host->resume(host);
        glp_free_env();
        if (engine->exit == GLPK_FAILED)
            fail(host, engine->message);
    }
    jss_free_since(host, mark);
}

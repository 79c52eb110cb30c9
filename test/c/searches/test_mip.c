/* The formulations against brute force, and GLPK's failures. */

#include <glpk.h>

#include "mip/engine.h"
#include "mip/formulation.h"
#include "mip/mip.h"
#include "papers/methods.h"
#include "solve/methods.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

static const char *const formulations[] = {"mip", "mip_position", "mip_time_indexed"};

typedef struct Proof {
    JssSearch *search;
    const JssFormulation *formulation;
    JssValue value;
    JssValue bound;
} Proof;

/* Every solution must be a schedule, and one that costs no more than the program says. */
static bool check_solution(void *state, const double *values)
{
    Proof *proof = state;
    JssSchedule *schedule = proof->search->schedule;
    const JssProgram *program = proof->formulation->program;
    double cost = 0;

    for (int column = 0; column < program->column_count; column++)
        cost += program->columns[column].cost * values[column];

    JssTimetable decoded = jss_timetable_create(schedule->host, schedule->problem);

    jss_decode(proof->formulation, values, &decoded);
    if (jss_schedule_load(schedule, &decoded, NULL) && schedule->timetable.excess == 0 &&
        (double)jss_schedule_value(schedule) <= (cost + 1e-3) * proof->formulation->worth)
        proof->value = jss_min(proof->value, jss_schedule_value(schedule));
    else
        proof->value = -1;
    return true;
}

static void note_bound(void *state, double bound, bool is_of_lp)
{
    Proof *proof = state;

    (void)is_of_lp;
    proof->bound = jss_max(proof->bound, jss_proved_value(proof->formulation, bound));
}

/* With no cut-off and loose windows, GLPK has to find the optimum itself. */
static void judge_program(const JssDocument *document, JssSearch *search, int kind, Optimum optimum,
                          int seed, int *finished)
{
    enum {
        MOST_NODES = 150
    };
    const JssProblem *problem = search->problem;
    const JssFormulationKind *formulation =
        jss_methods[jss_find_method(search->host, formulations[kind])]->formulation;
    JssValue limit =
        jss_search_has_schedule(search) ? search->best.value + seed % 3 : JSS_NO_VALUE / 2;
    double size = jss_formulation_size(search->host, problem, formulation, limit, NULL);

    if (size > 30000)
        return;

    Proof proof = {search, jss_formulate(search->host, problem, formulation, limit, NULL),
                   JSS_NO_VALUE, 0};
    JssValue best = optimum.exists
                        ? (JssValue)(optimum.value / problem->value_unit) - problem->base_value
                        : JSS_NO_VALUE;

    assert_true(proof.formulation->program->term_count <= size);
    search->is_over = false;
    search->budget.end_iteration = search->iterations + MOST_NODES;
    jss_search_keep_open(search);
    jss_run_engine(search, (JssEngineCall){proof.formulation->program, false, check_solution,
                                           note_bound, &proof});

    bool is_finished = search->iterations < search->budget.end_iteration;

    if (proof.bound > best || proof.value < best || (is_finished && proof.bound != proof.value)) {
        print_document(document);
        fail_msg("seed %d: %s has value %.0f and bound %.0f", seed, formulations[kind],
                 (double)proof.value, (double)proof.bound);
    }
    *finished += is_finished;
}

static void each_program_has_the_enumerated_optimum(void **state)
{
    JssHost *host = *state;
    int finished[3] = {0};

    for (int seed = 0; seed < seed_count(400); seed++) {
        const JssDocument *document = random_shop(host, seed, TINY_SHOP);
        JssSearch *search = start_search(document, seed);
        Optimum optimum = brute_force(document);

        for (int kind = 0; kind < 3 && search->problem->op_count > 0; kind++) {
            const JssMethod *method = jss_methods[jss_find_method(host, formulations[kind])];

            if (accepts(method, search->problem))
                judge_program(document, search, kind, optimum, seed, &finished[kind]);
        }
        jss_free_since(host, 0);
    }
    for (int kind = 0; kind < 3; kind++)
        assert_true(finished[kind] > 50);
}

/* An odd tick on one release time keeps the program from simply dividing the factor out. */
static void mip_stays_right_with_large_times(void **state)
{
    JssHost *host = *state;
    int proved = 0;

    for (int seed = 0; seed < seed_count(500) / 2; seed++) {
        ShopShape shape = TINY_SHOP;

        shape.scale = 100000;

        JssDocument *document = random_shop(host, seed, shape);
        JssJobRow *job = document->tables[JSS_JOBS].jobs;

        job->release_time += seed / 7 % 2;

        JssResult exact = solve_document(document, "auto", 1000000, "");
        JssResult result = solve_document(document, "mip", 3000, "");

        assert_true(exact.status == JSS_OPTIMAL || exact.status == JSS_INFEASIBLE);
        if (result.bound > exact.value || result.value < exact.value) {
            print_document(document);
            fail_msg("seed %d: %.0f and %.0f for %.0f", seed, (double)result.value,
                     (double)result.bound, (double)exact.value);
        }
        proved += result.status == exact.status;
        jss_free_since(host, 0);
    }
    assert_true(proved > seed_count(500) / 4);
}

static void every_neighbourhood_of_mip_vns_gains(void **state)
{
    static const char *const words[] = {"all", "ji1", "ji2", "jif1", "lpc3", "lbr5", "rins", "mf"};
    JssHost *host = *state;
    JssDocument *document = jss_document_create(host);

    /* A warm start from a poor schedule, so that the construction cannot take the credit. */
    add_rows(document, "problems total_tardiness; machines M 0 - 1; machines N 0 - 1");
    for (int j = 0; j < 4; j++)
        add_rows(document,
                 "jobs J%d 0 5; operations J%d 1 %s %d; operations J%d 2 %s 2; schedule J%d 1 %s "
                 "%d 0 0 %d 0 0; schedule J%d 2 %s %d 0 0 %d 0 0",
                 j, j, j % 2 ? "M" : "N", 9 - 2 * j, j, j % 2 ? "N" : "M", j, j % 2 ? "M" : "N",
                 j + 1, 20 * j, j, j % 2 ? "N" : "M", j + 1, 20 * j + 10);
    jss_document_finish(document);
    for (int i = 0; i < JSS_LENGTH(words); i++)
        if (solve_document(document, "mip_vns", 600, jss_format(host, "neighbourhood=%s", words[i]))
                .value >= 6 + 15 + 22 + 27)
            fail_msg("%s", words[i]);
}

static void assert_glpk_is_freed_and_works(const JssDocument *document)
{
    int blocks = -1;

    glp_mem_usage(&blocks, NULL, NULL, NULL);
    assert_int_equal(blocks, 0);
    assert_int_equal(solve_document(document, "mip", 100000, "").status, JSS_OPTIMAL);
}

static bool ignore_solution(void *state, const double *values)
{
    (void)state;
    (void)values;
    return true;
}

static void a_glpk_error_is_an_ordinary_error(void **state)
{
    PlainHost *plain = *state;
    const JssDocument *document = taillard_shop(*state, 4, 4, 5, 6, "total_tardiness", "0 - 1");
    JssSearch *search = start_search(document, 1);
    JssProgram *program =
        jss_formulate(*state, search->problem, &jss_precedence_variables, search->best.value, NULL)
            ->program;

    program->terms[1].column = program->terms[0].column;
    ASSERT_FAILS(
        plain, JSS_ERROR_INTERNAL, "duplicate column indices",
        jss_run_engine(search, (JssEngineCall){program, false, ignore_solution, NULL, NULL}));
    assert_glpk_is_freed_and_works(document);
}

static void glpk_keeps_to_the_memory_limit(void **state)
{
    PlainHost *plain = *state;
    JssHost *host = *state;
    JssSearch *search = start_search(taillard_shop(host, 40, 6, 5, 6, "total_tardiness", ""), 1);
    const JssProgram *program =
        jss_formulate(host, search->problem, &jss_precedence_variables, search->best.value, NULL)
            ->program;

    host->memory_limit = host->memory_used + 1500000;
    ASSERT_FAILS(
        plain, JSS_ERROR_MEMORY, "GLPK says",
        jss_run_engine(search, (JssEngineCall){program, false, ignore_solution, NULL, NULL}));
    host->memory_limit = (size_t)1 << 30;
    assert_glpk_is_freed_and_works(taillard_shop(host, 4, 4, 5, 6, "total_tardiness", "0 - 1"));
}

static void (*plain_poll)(JssHost *host);

/*
 * Jumps out at the first poll that comes from within GLPK's simplex method: one without new work.
 */
static void cancel_in_simplex(JssHost *host)
{
    static int64_t last_work = -1;

    if (host->work == last_work)
        ((PlainHost *)host)->polls_left = 0;
    last_work = host->work;
    plain_poll(host);
}

static void a_cancel_inside_the_root_lp_frees_glpk(void **state)
{
    PlainHost *plain = *state;
    JssHost *host = *state;
    const JssDocument *document = taillard_shop(host, 4, 4, 5, 6, "total_tardiness", "0 - 1");
    JssMark mark = jss_mark(host);
    JssSearch *search = start_search(taillard_shop(host, 5, 4, 5, 6, "total_tardiness", ""), 1);
    const JssProgram *program =
        jss_formulate(host, search->problem, jss_mip_time_indexed_method.formulation,
                      search->best.value, NULL)
            ->program;

    plain_poll = host->poll;
    host->poll = cancel_in_simplex;
    ASSERT_FAILS(
        plain, JSS_ERROR_INTERNAL, "cancelled",
        jss_run_engine(search, (JssEngineCall){program, true, ignore_solution, NULL, NULL}));
    host->poll = plain_poll;
    assert_true(glp_at_error());
    jss_free_since(host, mark);
    assert_glpk_is_freed_and_works(document);
}

static bool fail_on_solution(void *host, const double *values)
{
    (void)values;
    jss_fail(host, JSS_ERROR_MEMORY, "no room for it", NULL, NULL);
}

static void an_error_in_the_tree_leaves_through_the_error_hook(void **state)
{
    PlainHost *plain = *state;
    JssHost *host = *state;
    const JssDocument *document = taillard_shop(host, 4, 4, 5, 6, "total_tardiness", "0 - 1");
    JssMark mark = jss_mark(host);
    JssSearch *search = start_search(document, 1);
    const JssProgram *program =
        jss_formulate(host, search->problem, &jss_precedence_variables, search->best.value, NULL)
            ->program;

    jss_search_keep_open(search);
    ASSERT_FAILS(
        plain, JSS_ERROR_MEMORY, "no room for it",
        jss_run_engine(search, (JssEngineCall){program, false, fail_on_solution, NULL, host}));
    assert_true(glp_at_error());
    jss_free_since(host, mark);
    assert_glpk_is_freed_and_works(document);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(each_program_has_the_enumerated_optimum),
        HOSTED_TEST(mip_stays_right_with_large_times),
        HOSTED_TEST(every_neighbourhood_of_mip_vns_gains),
        HOSTED_TEST(a_glpk_error_is_an_ordinary_error),
        HOSTED_TEST(glpk_keeps_to_the_memory_limit),
        HOSTED_TEST(a_cancel_inside_the_root_lp_frees_glpk),
        HOSTED_TEST(an_error_in_the_tree_leaves_through_the_error_hook),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

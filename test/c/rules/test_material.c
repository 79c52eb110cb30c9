/* Material: small shops with known answers, and which orders are left out. */
#include "schedule/pegs.h"
#include "shop/left_out.h"
#include "solve/prepare.h"
#include "support/best_plan.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

#define SAW "problems total_tardiness; machines saw;"
#define THREE_CUTS "operations A 10 saw 60; operations B 10 saw 60; operations C 10 saw 60;"

static void the_search_decides_who_gets_scarce_stock(void **state)
{
    const JssDocument *document = parse_document(
        *state, SAW THREE_CUTS "jobs A 0 100; jobs B 0 120; jobs C 0 130;"
                               "items bar 10; supplies bar PO 10 300;"
                               "flows A 10 bar 10; flows B 10 bar 5; flows C 10 bar 5");
    JssResult result = assert_best(document, 260);

    assert_span(document, &result, "A", 10, 300, 360);
}

static void a_step_waits_for_the_order_that_makes_its_part(void **state)
{
    assert_best(parse_document(*state, "problems makespan; machines a; machines b; jobs P; jobs T;"
                                       "operations P 10 a 60; operations T 10 b 10;"
                                       "operations T 20 b 20; items part;"
                                       "flows P 10 part 0 1; flows T 20 part 1"),
                80);
}

static void what_is_not_there_is_bought_within_its_lead_time(void **state)
{
    const JssDocument *document =
        parse_document(*state, "problems makespan 1 100; machines a; jobs J; operations J 10 a 50;"
                               "items bar 1 0 300; supplies bar late 9 5000; flows J 10 bar 4.5");
    JssResult result = assert_best(document, 450);
    JssPegs pegs = jss_pegs(document, &result.plan);

    assert_int_equal(pegs.count, 2);
    assert_int_equal(pegs.items[1].kind, JSS_FROM_PURCHASE);
    assert_int_equal(pegs.items[1].quantity, 35000);
}

static void facts_count_from_the_tick_of_the_count(void **state)
{
    const char *shop = "problems makespan 1 100; machines a; jobs D; jobs J;"
                       "operations D 10 a 10; operations J 10 a 10; actuals D 10 a 50 60;"
                       "supplies bar PO 5 200; flows D 10 bar 5; flows J 10 bar 5; items bar 5";

    assert_best(parse_document(*state, jss_format(*state, "%s 50", shop)), 210);
    assert_best(parse_document(*state, jss_format(*state, "%s 51", shop)), 110);
}

static void what_a_fixed_step_takes_is_set_aside(void **state)
{
    assert_best(parse_document(*state, "problems makespan; machines a; machines b; jobs F; jobs J;"
                                       "operations F 10 a 10; operations J 10 b 10;"
                                       "fixed_operations F 10 a 100 110; items bar 5;"
                                       "supplies bar PO 5 200; flows F 10 bar 5; flows J 10 bar 5"),
                210);
}

static void pallets_go_round(void **state)
{
    assert_best(parse_document(*state,
                               "problems makespan; machines a - - - - null; jobs A; jobs B;"
                               "operations A 1 a 5; operations A 2 a 5; operations B 1 a 5;"
                               "operations B 2 a 5; items left 1; items right 1;"
                               "flows A 1 left 1; flows A 2 left 0 1; flows A 2 right 1 1;"
                               "flows B 1 right 1; flows B 2 right 0 1; flows B 2 left 1 1"),
                20);
}

static void scrap_lowers_what_an_order_gives_and_its_later_steps_take(void **state)
{
    JssDocument *document = parse_document(
        *state, "problems makespan 1 10; machines a; jobs P 0 - 1 - - 10; operations P 10 a 10;"
                "operations P 20 a 10; items seal 16; items part; flows P 20 seal 20;"
                "flows P 20 part 0 10; actuals P 10 a 0 10 - - - 8 2");
    const JssProblem *problem = jss_prepare_problem(document);
    const JssFlowRow *flows = document->tables[JSS_FLOWS].flows;

    assert_int_equal(problem->op_count, 1);
    assert_int_equal(flows[0].gives, 8 * JSS_AMOUNT_SCALE);
    assert_int_equal(flows[1].takes, 16 * JSS_AMOUNT_SCALE);
}

static void a_component_is_aligned_with_what_it_goes_into(void **state)
{
    const char *links[] = {"precedences SUB TOP 10080",
                           "items part; flows SUB 10 part 0 1; flows TOP 10 part 1"};

    for (int i = 0; i < JSS_LENGTH(links); i++) {
        const JssDocument *document = parse_document(
            *state, jss_format(*state,
                               "machines a; machines b; jobs TOP 0 20000; jobs SUB; jobs FREE;"
                               "operations TOP 10 a 120; operations SUB 10 b 60;"
                               "operations FREE 10 a 5; %s",
                               links[i]));
        JssResult result = solve_document(document, "auto", 100, "align=late");

        assert_span(document, &result, "TOP", 10, 19880, 20000);
        assert_span(document, &result, "SUB", 10, i == 0 ? 9740 : 19820, i == 0 ? 9800 : 19880);
        assert_true(row_of(document, &result.plan, "FREE", 10)->end_time < 11000);
    }
}

/* As: "C:bar:1 " for each job, with its item and what is missing of that. */
static const char *left_out_of(JssHost *host, const char *rows)
{
    JssDocument *document = parse_document(host, rows);
    const JssRows *gone = &document->tables[JSS_LEFT_OUT];
    const char *text = "";

    assert_true(replan_document(document, "auto", 100, "").result.value != JSS_NO_VALUE);
    for (const JssLeftOutRow *row = gone->left_out; row < gone->left_out + gone->count; row++)
        text = jss_format(host, "%s%s:%s:%s ", text, jss_document_text(document, row->job),
                          jss_document_text(document, row->item),
                          jss_format_amount(host, row->missing));
    return text;
}

static void the_least_urgent_orders_are_left_out(void **state)
{
    const char *cases[][2] = {
        {"jobs A 0 100; jobs B 0 300; jobs C 0 200; items bar 5;"
         "flows A 10 bar 2; flows B 10 bar 2; flows C 10 bar 2",
         "B:bar:1 "},
        {"jobs A 0 100 1; jobs B 0 100 3; jobs C 0 100 2; items bar 5;"
         "flows A 10 bar 2; flows B 10 bar 2; flows C 10 bar 2",
         "A:bar:1 "},

        /* What the large order would have had is enough for the small one. */
        {"jobs A 0 100; jobs B 0 200; jobs C 0 300; items bar 5;"
         "flows A 10 bar 4; flows B 10 bar 4; flows C 10 bar 1",
         "B:bar:4 "},

        /* And those that need them. */
        {"jobs A; jobs B 0 200; jobs C 0 300; items bar 1; items part; precedences B C;"
         "flows A 10 bar 2; flows A 10 part 0 1; flows B 10 part 1",
         "A:bar:1 B:bar:1 C:bar:1 "},

        /* A component is as urgent as what it goes into. */
        {"jobs A 0 500; jobs B; jobs C 0 100; items bar 1; items part;"
         "flows A 10 bar 1; flows B 10 bar 1; flows B 10 part 0 1; flows C 10 part 1",
         "A:bar:1 "},

        /* An order that has begun goes first, and keeps what it has done if it goes without. */
        {"jobs A 0 100; jobs B 0 200; jobs C 0 300; items bar 1; operations C 5 saw 1;"
         "operations B 5 saw 1; actuals C 5 saw -9 -8; actuals B 5 saw -1;"
         "flows A 10 bar 1; flows B 10 bar 1; flows C 10 bar 1",
         "A:bar:2 C:bar:2 "},

        /* There is enough in all, but never at once. */
        {"jobs A 0 100; jobs B 0 200; jobs C 0 300; items pallet 3;"
         "flows A 10 pallet 5 5; flows B 10 pallet 3 3; flows C 10 pallet 3 3",
         "A:pallet:2 "},
        {"jobs A 0 100; jobs B 0 200; jobs C; items x; items y;"
         "flows A 10 x 1; flows A 10 y 0 1; flows B 10 y 1; flows B 10 x 0 1",
         "A:y:1 B:y:1 "}};

    for (int i = 0; i < JSS_LENGTH(cases); i++)
        assert_string_equal(
            left_out_of(*state, jss_format(*state, SAW THREE_CUTS "%s", cases[i][0])), cases[i][1]);
}

/* Within a tick steps of no duration could feed each other in a ring, which no sequence has. */
static void orders_are_left_out_only_if_there_is_no_plan_for_all(void **state)
{
    JssHost *host = *state;
    ShopShape shape = {.jobs = 4, .steps = 2, .machines = 2, .operations = 4, .has_material = true};
    int starved_count = 0;

    shape.without = JSS_HAS_ZERO_DURATIONS | JSS_HAS_LIMITS | JSS_HAS_BLOCKING | JSS_HAS_HOLDS;
    for (int seed = 0; seed < seed_count(400); seed++, jss_free_since(host, 0)) {
        JssDocument *document = whole_random_shop(host, seed, shape);
        Optimum optimum = brute_force(document);
        JssResult result = replan_document(document, "dispatch", 1, "").result;
        bool is_starved = document->tables[JSS_LEFT_OUT].count > 0;

        assert_true(result.value != JSS_NO_VALUE);
        if (optimum.is_known)
            assert_int_equal(is_starved, !optimum.exists);
        starved_count += is_starved && optimum.is_known;
    }
    assert_true(starved_count > 10);
}

static void any_shop_gets_a_plan_whose_pegs_add_up(void **state)
{
    JssHost *host = *state;
    ShopShape shape = with_actuals(with_material(SMALL_SHOP));
    int left_out_count = 0;

    shape.without = JSS_HAS_LIMITS | JSS_HAS_BLOCKING;
    for (int seed = 0; seed < seed_count(300); seed++, jss_free_since(host, 0)) {
        JssDocument *document = whole_random_shop(host, seed, seed % 2 ? with_teams(shape) : shape);
        JssResult result =
            replan_document(document, "auto", 30, seed % 3 ? "" : "align=late").result;
        const JssRows *flows = &document->tables[JSS_FLOWS];

        assert_true(result.value != JSS_NO_VALUE);
        left_out_count += document->tables[JSS_LEFT_OUT].count;

        JssPegs pegs = jss_pegs(document, &result.plan);

        for (const JssFlowRow *flow = flows->flows; flow < flows->flows + flows->count; flow++) {
            int i = jss_rows_find(&result.plan, JSS_KEY(flow->job, flow->step));
            int64_t total = 0;

            if (result.plan.schedule[i].state != document->state_names[JSS_PLANNED])
                continue;
            for (const JssPeg *peg = pegs.items; peg < pegs.items + pegs.count; peg++)
                if (peg->row == i && peg->item == flow->item) {
                    assert_true(peg->kind != JSS_FROM_NOWHERE &&
                                peg->time <= result.plan.schedule[i].start_time);
                    total += peg->quantity;
                }
            assert_int_equal(total, flow->takes);
        }
    }
    assert_true(left_out_count > 30);
}

static void bad_rows_are_named(void **state)
{
    PlainHost *plain = *state;
    const char *shop = SAW "jobs A; operations A 10 saw 1; items bar 1;";

    ASSERT_FAILS(
        plain, JSS_ERROR_DATA, "(job \"A\", step 20, item \"bar\") of jss_flows",
        jss_problem_build(parse_document(*state, jss_format(*state, "%s flows A 20 bar 1", shop))));
    ASSERT_FAILS(plain, JSS_ERROR_REFERENCE, "unknown item \"rod\"",
                 parse_document(*state, jss_format(*state, "%s flows A 10 rod 1", shop)));
    ASSERT_FAILS(plain, JSS_ERROR_ARGUMENT, "(item \"bar\", supply \"PO\") of jss_supplies",
                 parse_document(*state, jss_format(*state, "%s supplies bar PO -1 0", shop)));
    ASSERT_FAILS(plain, JSS_ERROR_OVERFLOW, "add up to more than 1e14",
                 jss_problem_build(parse_document(
                     *state, jss_format(*state, "%s supplies bar PO 1e14 0", shop))));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(the_search_decides_who_gets_scarce_stock),
        HOSTED_TEST(a_step_waits_for_the_order_that_makes_its_part),
        HOSTED_TEST(what_is_not_there_is_bought_within_its_lead_time),
        HOSTED_TEST(facts_count_from_the_tick_of_the_count),
        HOSTED_TEST(what_a_fixed_step_takes_is_set_aside),
        HOSTED_TEST(pallets_go_round),
        HOSTED_TEST(scrap_lowers_what_an_order_gives_and_its_later_steps_take),
        HOSTED_TEST(a_component_is_aligned_with_what_it_goes_into),
        HOSTED_TEST(the_least_urgent_orders_are_left_out),
        HOSTED_TEST(orders_are_left_out_only_if_there_is_no_plan_for_all),
        HOSTED_TEST(any_shop_gets_a_plan_whose_pegs_add_up),
        HOSTED_TEST(bad_rows_are_named),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

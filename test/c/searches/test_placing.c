/* Placing against the checker and against queues, and what it says when there is no place. */
#include "check/check.h"
#include "schedule/alone.h"
#include "schedule/rows.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"
#include "search/construct/listing.h"
#include "search/construct/warm.h"
#include "support/random_shop.h"

static bool is_valid(const JssDocument *document, const JssProblem *problem,
                     const JssTimetable *timetable)
{
    JssMark mark = jss_mark(document->host);
    int violation_count = check_timetable(document, problem, timetable).violation_count;

    jss_free_since(document->host, mark);
    return violation_count == 0;
}

static JssPlacement latest_place(JssPlacer *placer, int choice, JssTime until)
{
    JssPlacementQuery query = jss_placement_query(choice);

    query.goes_back = true;
    query.window.end = until;
    return jss_find_place(placer, &query);
}

typedef enum Way {
    FORWARDS,
    BACKWARDS,
    ANYHOW, /* in any order and either direction, near the times of a schedule */
    WAY_COUNT
} Way;

static bool place_all(JssSearch *search, Way way)
{
    const JssProblem *problem = search->problem;
    JssPlacer *placer = search->builder->placer;
    JssRandom *random = &search->random;
    int32_t *ops = JSS_NEW(search->host, int32_t, problem->op_count);

    for (int i = 0; i < problem->op_count; i++)
        ops[i] = problem->order[way == BACKWARDS ? problem->op_count - 1 - i : i];
    if (way == ANYHOW)
        jss_random_shuffle(random, ops, problem->op_count);
    jss_placer_clear(placer);
    for (int i = 0; i < problem->op_count; i++) {
        const JssOp *op = &problem->ops[ops[i]];
        JssSpan near = jss_span(&search->best, ops[i]);
        int choice = way == ANYHOW
                         ? search->best.choice[ops[i]]
                         : jss_random_between(random, op->first_choice, op->end_choice - 1);
        int noise = jss_random_chance(random, 0.8) ? 0 : jss_random_between(random, -3, 3);
        JssPlacement place =
            way == FORWARDS || (way == ANYHOW && jss_random_chance(random, 0.5))
                ? jss_earliest_place(placer, choice,
                                     way == ANYHOW ? near.start + noise : JSS_NO_TIME)
                : latest_place(placer, choice, way == ANYHOW ? near.end + noise : JSS_NEVER);

        if (place.obstacle != JSS_NO_OBSTACLE)
            return false;
        jss_place(placer, place);
    }
    return true;
}

static void whatever_is_placed_whole_is_valid_and_loads_into_queues(void **state)
{
    JssHost *host = *state;
    int counts[WAY_COUNT] = {0};
    JssFeatures features[WAY_COUNT] = {0};

    for (int seed = 0; seed < seed_count(2000); seed++) {
        ShopShape shape = seed % 4 ? TINY_SHOP : SMALL_SHOP;
        const JssDocument *document = random_shop(host, seed, seed % 3 ? shape : with_teams(shape));
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;

        for (int trial = 0; trial < 12 && jss_search_has_schedule(search); trial++) {
            Way way = (Way)(trial % WAY_COUNT);

            if (!place_all(search, way)) {
                assert_true(way != FORWARDS || jss_has(problem, JSS_HAS_BLOCKING | JSS_HAS_LIMITS));
                continue;
            }

            const JssTimetable *placed = jss_placer_finish(search->builder->placer);

            if (!is_valid(document, problem, placed) ||
                !jss_schedule_load(search->schedule, placed, NULL)) {
                print_document(document);
                fail_msg("seed %d, way %d", seed, way);
            }
            assert_false(jss_is_better(placed, &search->schedule->timetable));
            for (int op = 0; op < problem->op_count && !jss_has_floors(problem); op++)
                assert_true(jss_start(search->schedule, op) <= jss_span(placed, op).start);
            assert_int_equal(placed->value - jss_timetable_job_term(problem, placed),
                             search->schedule->setup_term);
            counts[way]++;
            features[way] |= problem->features;
        }
        jss_free_since(host, 0);
    }
    for (Way way = 0; way < WAY_COUNT; way++) {
        assert_true(counts[way] > 1000);
        /* A placer knows material only as the links of a pegging, and a ban only as a cost. */
        assert_int_equal(features[way] | JSS_HAS_MATERIAL | JSS_HAS_FORBIDDEN,
                         jss_named_features());
    }
}

/* The first and the last start at which the checker lets op complete the loaded timetable. */
static JssSpan try_every_start(const JssDocument *document, JssPlacer *placer, int choice,
                               JssSpan window)
{
    const JssProblem *problem = placer->problem;
    const JssChoice *way = &problem->choices[choice];
    JssSpan starts = {JSS_NEVER, JSS_NO_TIME};

    for (JssTime start = window.start; start <= window.end; start++) {
        JssSpan span = jss_fit_from(placer->host, problem, choice, start);

        for (int position = 0; position <= placer->queue_lengths[way->machine] &&
                               span.start == start && span.end <= window.end;
             position++) {
            const int32_t *queue = jss_placed_on(placer, way->machine);

            if (problem->machines[way->machine].kind == JSS_OPEN
                    ? position > 0
                    : (position > 0 &&
                       jss_span(&placer->timetable, queue[position - 1]).start > start) ||
                          (position < placer->queue_lengths[way->machine] &&
                           jss_span(&placer->timetable, queue[position]).start < start))
                continue;
            jss_place(placer, (JssPlacement){.choice = choice, .position = position, .span = span});
            if (is_valid(document, problem, jss_placer_finish(placer)))
                starts = (JssSpan){jss_min(starts.start, start), start};
            jss_unplace(placer, way->op);
        }
    }
    return starts;
}

/* Loads the working schedule without op. False if its neighbours cannot do without it. */
static bool load_without(JssSearch *search, int op)
{
    JssPlacer *placer = search->builder->placer;
    const JssNode *node = &search->schedule->nodes[op];
    const JssTimetable *timetable = &search->schedule->timetable;

    jss_placer_load(placer, timetable);
    jss_unplace(placer, op);

    /* The checker knows no closing operation, so that must not be in the way. */
    int last = search->problem->jobs[search->problem->ops[op].job].last_op;

    if (jss_is_closing(search->problem, last) && search->problem->ops[op].next == JSS_NONE)
        return false;
    return node->next == JSS_NONE || jss_is_on_station(search->problem, timetable->choice[op]) ||
           jss_setup_after(search->problem, timetable, node->previous,
                           timetable->choice[node->next])
                   .duration == 0;
}

static void the_last_operation_gets_the_first_and_last_start_that_is_valid(void **state)
{
    JssHost *host = *state;
    int found_count = 0;
    int refused_count = 0;

    for (int seed = 0; seed < seed_count(700); seed++) {
        const JssDocument *document = random_shop(host, seed, TINY_SHOP);
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        JssPlacer *placer = search->builder->placer;

        for (int c = 0; c < problem->choice_count && jss_search_has_schedule(search); c++) {
            JssTime start = jss_start(search->schedule, problem->choices[c].op);
            JssSpan window = {
                start - jss_random_below(&search->random, 12),
                jss_min(problem->latest_floor, start + jss_random_below(&search->random, 24))};

            if (jss_is_closing(problem, problem->choices[c].op) ||
                !load_without(search, problem->choices[c].op))
                continue;

            JssSpan starts = try_every_start(document, placer, c, window);
            JssPlacement first = jss_earliest_place(placer, c, window.start);
            JssPlacement last = latest_place(placer, c, window.end);
            bool has_first = first.obstacle == JSS_NO_OBSTACLE && first.span.end <= window.end;
            bool has_last = last.obstacle == JSS_NO_OBSTACLE && last.span.start >= window.start;

            if (starts.start != (has_first ? first.span.start : JSS_NEVER) ||
                starts.end != (has_last ? last.span.start : JSS_NO_TIME)) {
                print_document(document);
                fail_msg("seed %d, choice %d", seed, c);
            }
            found_count += has_first;
            refused_count += first.obstacle != JSS_NO_OBSTACLE;
        }
        jss_free_since(host, 0);
    }
    assert_true(found_count > 1000 && refused_count > 100);
}

static void put(JssPlacer *placer, int choice, JssTime start)
{
    JssPlacement place = jss_earliest_place(placer, choice, start);

    assert_int_equal(place.obstacle, JSS_NO_OBSTACLE);
    assert_int_equal(place.span.start, start);
    jss_place(placer, place);
}

static void assert_refusal(JssPlacement place, JssObstacle obstacle, int cause, JssTime miss)
{
    assert_int_equal(place.obstacle, obstacle);
    assert_int_equal(place.cause, cause);
    assert_int_equal(place.miss, miss);
}

static void a_refusal_names_the_obstacle_its_cause_and_the_ticks(void **state)
{
    enum {
        A1,
        A2,
        B1,
        C1
    };
    JssPlacer *placer = jss_placer_create(
        *state,
        jss_problem_build(parse_document(
            *state,
            "machines M 0 - 1; machines N; jobs A; jobs B; jobs C 3; jobs D;"
            "operations A 1 M 10; operations A 2 N 10; operations B 1 M 10; operations C 1 N 30;"
            "operations D 1 N 100")));

    assert_refusal(latest_place(placer, C1, 31), JSS_TOO_EARLY, JSS_NONE, 2);
    put(placer, A1, 0);
    assert_refusal(latest_place(placer, A2, 17), JSS_TOO_EARLY, A1, 3);
    put(placer, B1, 15);
    put(placer, C1, 3);
    assert_refusal(jss_earliest_place(placer, A2, 0), JSS_BLOCKS_OTHER, B1, 33 - 15);
    assert_refusal(latest_place(placer, A2, 100), JSS_NO_GAP, JSS_NONE, 0);

    jss_placer_clear(placer);
    put(placer, A2, 14);
    assert_refusal(jss_earliest_place(placer, A1, 9), JSS_TOO_LATE, A2, 5);
    assert_refusal(jss_earliest_place(placer, B1, placer->problem->horizon), JSS_TOO_LATE, JSS_NONE,
                   10);
}

static void the_step_that_would_complete_a_forbidden_swap_is_refused(void **state)
{
    enum {
        A1,
        A2,
        B1,
        B2,
        STEP_COUNT
    };

    for (int variant = 0; variant < 2 * STEP_COUNT; variant++) {
        bool allows_swaps = variant >= STEP_COUNT;
        int last = variant % STEP_COUNT;
        JssPlacer *placer = jss_placer_create(
            *state,
            jss_problem_build(parse_document(
                *state,
                jss_format(
                    *state,
                    "problems makespan %d; machines M 0 - 1; machines N 0 - 1; jobs A; jobs B;"
                    "operations A 1 M 10; operations A 2 N 10; operations B 1 N 10; operations B 2 "
                    "M 10",
                    allows_swaps))));

        for (int op = A1; op <= B2; op++)
            if (op != last)
                put(placer, op, op == A1 || op == B1 ? 0 : 10);
        assert_int_equal(jss_earliest_place(placer, last, 0).obstacle == JSS_NO_OBSTACLE,
                         allows_swaps);
    }
}

static void work_placed_backwards_pauses_and_skips_as_it_does_forwards(void **state)
{
    JssPlacer *placer = jss_placer_create(
        *state, jss_problem_build(parse_document(
                    *state, "machines M; jobs A; jobs B; operations A 1 M 10; operations B 1 M 90;"
                            "downtimes M 20 30 night 1; downtimes M 50 60 service 0")));
    const JssTime expected[][3] = {{35, 15, 35}, {30, 10, 20}, {65, 40, 50}, {70, 60, 70}};

    for (int i = 0; i < JSS_LENGTH(expected); i++) {
        JssSpan span = latest_place(placer, 0, expected[i][0]).span;

        assert_int_equal(span.start, expected[i][1]);
        assert_int_equal(span.end, expected[i][2]);
    }
}

/* B's second step waits 4 for A's first. */
static void a_link_may_join_steps_within_routes(void **state)
{
    enum {
        A1,
        A2,
        B1,
        B2
    };
    JssHost *host = *state;
    JssProblem *problem = jss_problem_build(parse_document(
        host, "problems makespan; machines M; machines N; jobs A; jobs B; precedences A B 4 1 2;"
              "operations A 1 M 10; operations A 2 M 50; operations B 1 N 3; operations B 2 N 5"));
    JssSettings settings = make_settings(host, "dispatch", 1, "");
    JssSearch *search = jss_begin_search(host, problem, &settings);
    JssPlacer *placer = search->builder->placer;

    assert_int_equal(jss_alone(host, problem).starts[B2], 14);
    assert_true(jss_dispatch_start(search, 1));
    assert_int_equal(jss_start(search->schedule, B1), 0);
    assert_int_equal(jss_start(search->schedule, B2), 14);
    jss_placer_clear(placer);
    put(placer, B2, 30);
    assert_int_equal(latest_place(placer, A1, JSS_NEVER).span.end, 26);
}

/* By its release N would go first and make A late, and behind B it would be late itself. */
static void a_warm_start_puts_a_new_job_into_a_gap(void **state)
{
    JssHost *host = *state;
    const JssDocument *document = parse_document(
        host,
        "machines M 0 - 1; machines P; jobs A 5 15; jobs B 40 50; jobs N 0 35;"
        "operations A 1 M 10; operations B 1 M 10; operations N 1 M 4; operations N 2 P 5;"
        "downtimes P 0 25 off 1; schedule A 1 M 1 0 10 5 15 15; schedule B 1 M 2 0 10 40 50 50");
    const JssProblem *problem = jss_problem_build(document);
    JssSettings settings = make_settings(host, "auto", 100, "");
    JssSearch *search = jss_begin_search(host, problem, &settings);

    jss_warm_start(search, jss_earlier_plan(document, problem, &document->tables[JSS_SCHEDULE],
                                            &document->tables[JSS_ASSIGNMENTS]));

    JssRows plan = jss_plan_rows(document, problem, &search->best);

    assert_int_equal(search->best.value, 0);
    assert_int_equal(row_of(document, &plan, "N", 1)->start_time, 15);
    assert_int_equal(row_of(document, &plan, "N", 2)->start_time, 25);
}

static void a_warm_start_from_a_part_of_a_plan_is_valid(void **state)
{
    JssHost *host = *state;

    for (int seed = 0; seed < seed_count(500); seed++) {
        const JssDocument *document =
            random_shop(host, seed, seed % 3 ? SMALL_SHOP : with_teams(SMALL_SHOP));
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;

        if (jss_search_has_schedule(search) && problem->op_count > 0) {
            JssRows rows = jss_plan_rows(document, problem, &search->best);
            JssRows assignments = jss_assignment_rows(document, problem, &search->best, &rows);
            JssRows part = jss_rows_create(host, JSS_SCHEDULE, rows.count);

            for (int i = 0; i < rows.count; i++)
                if ((seed % 2 ? document->job_rows[rows.schedule[i].job] : i / 3) % 4 != 0)
                    part.schedule[part.count++] = rows.schedule[i];
            search->best.value = JSS_NO_VALUE;
            jss_warm_start(search, jss_earlier_plan(document, problem, &part, &assignments));
            assert_true(search->is_warm ? is_valid(document, problem, &search->best)
                                        : jss_has(problem, JSS_HAS_LIMITS | JSS_HAS_BLOCKED_JOINS));
        }
        jss_free_since(host, 0);
    }
}

/* Its steps may now end sooner than they did, as when a downtime has gone. */
static void a_job_with_branches_ends_with_its_last_step_whatever_the_floors(void **state)
{
    JssHost *host = *state;
    int closing_count = 0;

    for (int seed = 0; seed < seed_count(300); seed++, jss_free_since(host, 0)) {
        const JssDocument *document = random_shop(host, seed, with_teams(SMALL_SHOP));
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        JssLister *lister = jss_lister_create(host, problem);

        if (!jss_search_has_schedule(search) || jss_has(problem, JSS_HAS_MATERIAL))
            continue;
        jss_list_like(lister, &search->best);
        for (int op = 0; op < problem->op_count; op++)
            if (jss_is_closing(problem, op))
                search->best.times[JSS_START_EVENT(op)] += 1000;
        lister->floors = &search->best;

        const JssTimetable *placed = jss_place_list(lister);

        for (int op = 0; op < problem->op_count && placed; op++)
            if (jss_is_closing(problem, op)) {
                assert_int_equal(jss_span(placed, op).start,
                                 jss_placed_release(lister->placer, placed->choice[op]));
                closing_count++;
            }
    }
    assert_true(closing_count > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(whatever_is_placed_whole_is_valid_and_loads_into_queues),
        HOSTED_TEST(the_last_operation_gets_the_first_and_last_start_that_is_valid),
        HOSTED_TEST(a_refusal_names_the_obstacle_its_cause_and_the_ticks),
        HOSTED_TEST(the_step_that_would_complete_a_forbidden_swap_is_refused),
        HOSTED_TEST(work_placed_backwards_pauses_and_skips_as_it_does_forwards),
        HOSTED_TEST(a_link_may_join_steps_within_routes),
        HOSTED_TEST(a_warm_start_puts_a_new_job_into_a_gap),
        HOSTED_TEST(a_warm_start_from_a_part_of_a_plan_is_valid),
        HOSTED_TEST(a_job_with_branches_ends_with_its_last_step_whatever_the_floors),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

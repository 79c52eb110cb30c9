/* Explanations, utilization and pictures of plans that mix every rule. */
#include "report/gantt.h"
#include "report/page.h"
#include "review/causes.h"
#include "review/explain.h"
#include "risk/risk.h"
#include "support/random_shop.h"

/* NULL if no schedule is found. */
static const JssReview *review_shop(JssHost *host, int seed, bool has_actuals)
{
    ShopShape shape = seed % 4 ? with_teams(SMALL_SHOP) : SMALL_SHOP;
    shape.has_material = seed % 5 < 2;

    JssDocument *document = random_shop(host, seed, has_actuals ? with_actuals(shape) : shape);
    JssResult result = replan_document(document, "sa", 20, "").result;

    if (result.value == JSS_NO_VALUE)
        return NULL;
    store_result(document, &result);
    return jss_review(document);
}

static void a_chain_is_unbroken_and_mostly_finds_a_cause(void **state)
{
    static const char *const kinds[] = {"resource", "absence", "load", "held"};
    JssHost *host = *state;
    int counts[JSS_LENGTH(kinds)] = {0};

    for (int seed = 0; seed < seed_count(300); seed++) {
        const JssReview *review = review_shop(host, seed, seed % 3 == 0);

        for (int j = 0; review && j < review->jobs.count; j++) {
            const JssJobResultRow *job = &review->jobs.job_results[j];
            JssChain chain = jss_explain(jss_tracer_create(review),
                                         jss_steps_of(&review->routes, job->job).first);
            JssTime time = job->completion_time;

            for (const JssChainLink *link = chain.links; link < chain.links + chain.count; link++) {
                assert_int_equal(link->span.end, time);
                assert_true(link->span.start <= time);
                time = link->span.start;
                for (int k = 0; k < JSS_LENGTH(kinds); k++)
                    counts[k] += strcmp(link->kind, kinds[k]) == 0;
            }
            assert_true(time <= jss_document_settings(review->document)->earliest_start);
        }
        jss_free_since(host, 0);
    }
    assert_true(counts[0] > 500 && counts[1] > 100 && counts[2] > 10);
    assert_true(10 * counts[3] < counts[0]);
}

static void a_summary_accounts_for_every_tick_once(void **state)
{
    JssHost *host = *state;
    int blamed_count = 0;

    for (int seed = 0; seed < seed_count(150); seed++) {
        const JssReview *review = review_shop(host, seed, seed % 3 == 0);

        for (int j = 0; review && j < review->jobs.count; j++) {
            const JssJobResultRow *job = &review->jobs.job_results[j];
            JssTracer *tracer = jss_tracer_create(review);
            JssChain parts = jss_summarize(tracer, jss_steps_of(&review->routes, job->job).first);
            JssTime time = jss_document_settings(review->document)->earliest_start;
            int blames = 0;

            jss_name_main_culprit(tracer, parts);
            for (const JssChainLink *part = parts.links; part < parts.links + parts.count; part++) {
                assert_true(part->span.end > 0);
                time += part->span.end;
                blames += strstr(part->explanation, "holds it up longest") != NULL;
            }
            assert_int_equal(time, parts.count > 0 ? job->completion_time
                                                   : jss_max(time, job->completion_time));
            assert_in_range(blames, 0, 1);
            blamed_count += blames;
        }
        jss_free_since(host, 0);
    }
    assert_true(blamed_count > 300);
}

/* Each gives its half of the crew back at the instant at which the other starts. */
static void steps_without_work_do_not_wait_for_each_other_for_ever(void **state)
{
    const JssDocument *document = parse_document(
        *state,
        "machines M; machines N; jobs A; jobs B; operations A 1 M 0 - 5; operations B 1 N 0 - 5;"
        "resources R 2; needs - - - - R 1 throughout; assignments A 1 - - R; assignments B 1 - - R;"
        "schedule A 1 M 1 5 0 20 20 20 15; schedule B 1 N 1 5 0 20 20 20 15");
    JssChain chain = jss_explain(jss_tracer_create(jss_review(document)), 0);

    assert_in_range(chain.count, 1, 8);
    assert_int_equal(chain.links[chain.count - 1].span.start, 0);
}

static void no_more_time_is_used_than_there_is(void **state)
{
    JssHost *host = *state;
    int busy_count = 0;

    for (int seed = 0; seed < seed_count(300); seed++) {
        const JssReview *review = review_shop(host, seed, false);

        for (int m = 0; review && m < review->lane_count; m++)
            assert_true(jss_utilization(review, m).idle >= 0);
        for (int r = 0; review && r < review->document->tables[JSS_RESOURCES].count; r++) {
            JssResourceUse use = jss_resource_use(review, r);
            JssLoad load = jss_resource_load(
                review, r, (JssPeriods){(JssTime[]){review->span.start, review->span.end}, 1});

            assert_true(use.idle >= 0);
            assert_true(load.open[0] == (double)(use.working + use.setup + use.idle));
            assert_true(load.taken[0] == (double)(use.working + use.setup));
            busy_count += use.working + use.setup > use.idle;
        }
        jss_free_since(host, 0);
    }
    assert_true(busy_count > 30);
}

/* A waits in the oven for B, which comes when A is done. */
static void a_ring_of_waits_within_a_load_has_an_end(void **state)
{
    const JssReview *review = jss_review(parse_document(
        *state, "machines O 0 - 0 - 2 1; jobs A 0 - 1 F; jobs B 0 - 1 F; operations A 1 O 0;"
                "operations B 1 O 0; precedences A B;"
                "schedule A 1 O 1 0 0 20 20 20 20; schedule B 1 O 2 0 0 20 20 20 20"));

    assert_in_range(jss_list_waits(jss_tracer_create(review), 0).count, 0, 2);
}

static void one_tracer_serves_all_jobs(void **state)
{
    JssHost *host = *state;
    int delay_count = 0;

    for (int seed = 0; seed < seed_count(60); seed++) {
        const JssReview *review = review_shop(host, seed, seed % 3 == 0);
        JssTracer *tracer = review ? jss_tracer_create(review) : NULL;

        for (int j = 0; review && j < review->jobs.count; j++) {
            const JssJobResultRow *job = &review->jobs.job_results[j];
            int row = jss_steps_of(&review->routes, job->job).first;
            JssMark mark = jss_mark(host);
            JssChain parts = jss_summarize(tracer, row);
            JssChain alone = jss_summarize(jss_tracer_create(review), row);
            JssChainLink cause = jss_main_cause(tracer, job);

            assert_int_equal(parts.count, alone.count);
            for (int i = 0; i < alone.count; i++)
                assert_int_equal(parts.links[i].span.end, alone.links[i].span.end);
            assert_int_equal(jss_explain(tracer, row).count,
                             jss_explain(jss_tracer_create(review), row).count);
            assert_in_range(
                cause.span.end, 0,
                jss_max(0, job->completion_time -
                               jss_document_settings(review->document)->earliest_start));
            delay_count += cause.kind != NULL;
            jss_free_since(host, mark);
        }
        jss_free_since(host, 0);
    }
    assert_true(delay_count > 100);
}

static void a_replay_without_variation_is_the_plan(void **state)
{
    JssHost *host = *state;
    int later_count = 0;

    for (int seed = 0; seed < seed_count(300); seed++) {
        const JssReview *review = review_shop(host, seed, seed % 3 == 0);
        const JssTracer *tracer = review ? jss_tracer_create(review) : NULL;
        const JssJobRisk *same =
            review ? jss_risks(tracer, &(JssVariation){.duration_factor = 1}, 2, 1) : NULL;
        const JssJobRisk *slow =
            review ? jss_risks(tracer, &(JssVariation){.duration_factor = 2}, 1, 1) : NULL;

        for (int j = 0; review && j < review->jobs.count; j++) {
            const JssJobResultRow *job = &review->jobs.job_results[j];

            assert_int_equal(same[j].safe_time, job->completion_time);
            assert_true(same[j].on_time == (job->tardiness == 0));
            assert_true(slow[j].likely_time >= job->completion_time);
            later_count += slow[j].likely_time > job->completion_time;
        }
        jss_free_since(host, 0);
    }
    assert_true(later_count > 500);
}

/* Returns how many pairs of steps are on a station at once. */
static int check_tracks(const JssView *view)
{
    const JssReview *review = view->review;
    int count = 0;

    for (int a = 0; a < review->row_count; a++)
        for (int b = 0; b < a; b++) {
            const JssViewLane *lane =
                &view->lanes[jss_lane_of_machine(view, review->rows[a].machine)];
            JssSpan x = jss_stay_of(review, a);
            JssSpan y = jss_stay_of(review, b);

            if (lane->name != review->rows[b].machine || lane->capacity == 1 ||
                !jss_is_in_view(view, x) || !jss_is_in_view(view, y) ||
                jss_max(x.start, y.start) >= jss_min(x.end, y.end))
                continue;
            assert_int_not_equal(view->tracks[a], view->tracks[b]);
            assert_in_range(view->tracks[a], 0, lane->track_count - 1);
            count++;
        }
    return count;
}

static void any_plan_is_drawn_with_no_step_on_another(void **state)
{
    JssHost *host = *state;
    int stacked_count = 0;

    for (int seed = 0; seed < seed_count(100); seed++) {
        const JssReview *review = review_shop(host, seed, seed % 3 == 0);
        JssScope scope = {.from = seed % 2 ? JSS_NULL : 5, .to = seed % 5 ? JSS_NULL : 30};

        if (review) {
            const JssView *view = jss_view(review, scope);

            stacked_count += check_tracks(view);
            assert_null(strstr(jss_gantt(view), "nan"));
            assert_non_null(
                strstr(jss_page(view, &(JssRunFacts){.title = "", .json = "{}"}), "]}</template>"));
        }
        jss_free_since(host, 0);
    }
    assert_true(stacked_count > 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(a_chain_is_unbroken_and_mostly_finds_a_cause),
        HOSTED_TEST(a_summary_accounts_for_every_tick_once),
        HOSTED_TEST(steps_without_work_do_not_wait_for_each_other_for_ever),
        HOSTED_TEST(no_more_time_is_used_than_there_is),
        HOSTED_TEST(a_ring_of_waits_within_a_load_has_an_end),
        HOSTED_TEST(one_tracer_serves_all_jobs),
        HOSTED_TEST(a_replay_without_variation_is_the_plan),
        HOSTED_TEST(any_plan_is_drawn_with_no_step_on_another),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

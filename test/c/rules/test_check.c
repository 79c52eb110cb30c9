/* Breaks valid schedules one rule at a time, and expects the checker to name that rule. */
#include <inttypes.h>

#include "check/check.h"
#include "schedule/rows.h"
#include "support/random_shop.h"

/* A valid schedule, and the row in it to break. */
typedef struct Victim {
    JssDocument *document;
    JssRows plan;
    JssRows assignments;
    JssScheduleRow *row;
    JssScheduleRow *before; /* on its machine, or NULL */
    bool is_fixed;
} Victim;

/* Each returns false if the victim offers no way to break the rule. */
typedef bool (*Breaker)(Victim *victim);

static JssRows *table(const Victim *victim, JssTable which)
{
    return &victim->document->tables[which];
}

/* Makes a table's only row the given one. */
static void replace_rows(Victim *victim, JssTable which, const void *row)
{
    memcpy(table(victim, which)->cells, row,
           (size_t)jss_tables[which].column_count * sizeof(int64_t));
    table(victim, which)->count = 1;
}

/* The row of jss_steps, or NULL if the shop has none. */
static JssStepRow *terms_of(const Victim *victim, const JssScheduleRow *row)
{
    int found = jss_rows_find(table(victim, JSS_STEPS), JSS_KEY(row->job, row->step));

    return found == JSS_NONE ? NULL : &table(victim, JSS_STEPS)->steps[found];
}

static const JssMachineRow *machine_of(const Victim *victim, const JssScheduleRow *row)
{
    return jss_document_machine(victim->document, row->machine);
}

/* Whether it is planned, and follows just the row before it. */
static bool has_earlier_step(const Victim *victim)
{
    const JssStepRow *terms = terms_of(victim, victim->row);

    return !victim->is_fixed && victim->row > victim->plan.schedule &&
           victim->row[-1].job == victim->row->job && (terms == NULL || terms->follows == JSS_NULL);
}

static bool drop_row(Victim *victim)
{
    JssScheduleRow *end = victim->plan.schedule + victim->plan.count--;

    memmove(victim->row, victim->row + 1, (size_t)(end - victim->row - 1) * sizeof *end);
    return true;
}

static bool delay_release(Victim *victim)
{
    table(victim, JSS_JOBS)->jobs[victim->document->job_rows[victim->row->job]].release_time =
        victim->row->start_time + 1;
    return !victim->is_fixed;
}

static bool slow_down_transport(Victim *victim)
{
    const JssScheduleRow *row = victim->row;

    if (!has_earlier_step(victim) || (terms_of(victim, row) && terms_of(victim, row - 1)->lots > 1))
        return false;
    replace_rows(
        victim, JSS_TRANSPORTS,
        &(JssTransportRow){row[-1].machine, row->machine, row->start_time - row[-1].end_time + 1});
    return true;
}

static bool add_precedence(Victim *victim)
{
    const JssScheduleRow *last = &victim->plan.schedule[victim->plan.count - 1];

    if (victim->is_fixed || last->job == victim->row->job)
        return false;
    replace_rows(victim, JSS_PRECEDENCES,
                 &(JssPrecedenceRow){last->job, victim->row->job,
                                     jss_max(0, victim->row->start_time - last->end_time + 1),
                                     JSS_NULL, victim->row->step});
    return true;
}

static JssOperationRow *operation_of(const Victim *victim)
{
    const JssScheduleRow *row = victim->row;
    JssRows *operations = table(victim, JSS_OPERATIONS);

    return &operations
                ->operations[jss_rows_find(operations, JSS_KEY(row->job, row->step, row->machine))];
}

static bool shorten_operation(Victim *victim)
{
    for (int i = 0; i < table(victim, JSS_NEEDS)->count; i++)
        table(victim, JSS_NEEDS)->needs[i].duration = JSS_NULL;
    operation_of(victim)->duration = victim->row->duration - 1;
    return !victim->is_fixed && victim->row->duration > 0 &&
           !machine_of(victim, victim->row)->in_batches;
}

static bool exchange_turns(Victim *victim)
{
    if (victim->before == NULL || victim->before->start_time == victim->row->end_time ||
        (machine_of(victim, victim->row)->capacity != 1 &&
         victim->before->start_time == victim->row->start_time) ||
        jss_rows_find(table(victim, JSS_FIXED_OPERATIONS),
                      JSS_KEY(victim->before->job, victim->before->step)) != JSS_NONE)
        return false;
    victim->before->seq++;
    victim->row->seq--;
    return victim->before->job != victim->row->job && victim->row->duration > 0;
}

static bool leave_early(Victim *victim)
{
    bool was_held = victim->row->leave_time > victim->row->end_time;

    victim->row->leave_time = victim->row->end_time;
    return was_held;
}

static bool lengthen_setup(Victim *victim)
{
    int64_t family = jss_document_family(victim->document, operation_of(victim));
    Victim before = {victim->document, .row = victim->before};

    if (victim->is_fixed || victim->before == NULL ||
        machine_of(victim, victim->row)->capacity != 1)
        return false;
    replace_rows(victim, JSS_SETUPS,
                 &(JssSetupRow){victim->row->machine,
                                jss_document_family(victim->document, operation_of(&before)),
                                family, victim->row->start_time - victim->before->end_time + 1, 0,
                                false});
    return true;
}

static bool forbid_changeover(Victim *victim)
{
    if (!lengthen_setup(victim))
        return false;
    table(victim, JSS_SETUPS)->setups->duration = 0;
    table(victim, JSS_SETUPS)->setups->forbidden = true;
    return true;
}

static bool forbid_pause(Victim *victim)
{
    for (int i = 0; i < table(victim, JSS_DOWNTIMES)->count; i++)
        table(victim, JSS_DOWNTIMES)->downtimes[i].resumable = false;
    return !victim->is_fixed && table(victim, JSS_ABSENCES)->count == 0 &&
           victim->row->end_time - victim->row->start_time > victim->row->duration;
}

static bool move_fixed(Victim *victim)
{
    victim->row->start_time--;
    return victim->is_fixed;
}

static bool hold_up_lots(Victim *victim)
{
    const JssScheduleRow *row = victim->row;

    if (!has_earlier_step(victim) || row->start_time >= row[-1].end_time)
        return false;
    terms_of(victim, row)->wait = row->end_time - row[-1].end_time + 1;
    return true;
}

static bool fill_station(Victim *victim)
{
    int64_t capacity = machine_of(victim, victim->row)->capacity;

    operation_of(victim)->size = capacity;
    return !victim->is_fixed && jss_is_station(machine_of(victim, victim->row)) && capacity > 1 &&
           victim->before && victim->row->duration > 0 &&
           victim->before->start_time < victim->row->start_time &&
           victim->before->end_time > victim->row->start_time;
}

static bool pin_elsewhere(Victim *victim)
{
    JssStepRow *terms = terms_of(victim, victim->row);

    if (terms)
        terms->machine = table(victim, JSS_MACHINES)->machines->machine;
    return terms && !victim->is_fixed && terms->machine != victim->row->machine;
}

/* The first of its assignments that is not only for a setup, or NULL. */
static JssAssignmentRow *worker_of(const Victim *victim)
{
    JssRange own =
        jss_rows_range(&victim->assignments, JSS_KEY(victim->row->job, victim->row->step));

    for (int i = own.first; i < own.end; i++)
        if (jss_document_during(victim->document, victim->assignments.assignments[i].during) !=
            JSS_IN_SETUP)
            return &victim->assignments.assignments[i];
    return NULL;
}

static bool send_home(Victim *victim)
{
    JssAssignmentRow *worker = worker_of(victim);

    if (worker)
        memmove(worker, worker + 1,
                (size_t)(victim->assignments.assignments + --victim->assignments.count - worker) *
                    sizeof *worker);
    return worker != NULL;
}

/* Leaves one less than it takes alone, and has it be the only row that takes any. */
static bool shrink_crew(Victim *victim)
{
    const JssAssignmentRow *worker = worker_of(victim);

    if (worker == NULL || worker->amount == 1 || victim->row->duration == 0 ||
        table(victim, JSS_ABSENCES)->count > 0 || machine_of(victim, victim->row)->in_batches)
        return false;
    table(victim, JSS_RESOURCES)
        ->resources[victim->document->resource_rows[worker->resource]]
        .capacity = worker->amount - 1;

    JssRange own = jss_rows_range(&victim->assignments, JSS_KEY(worker->job, worker->step));

    victim->assignments.assignments += own.first;
    victim->assignments.count = own.end - own.first;
    return true;
}

static bool mix_families(Victim *victim)
{
    operation_of(victim)->family = victim->row->machine;
    return !victim->is_fixed && machine_of(victim, victim->row)->in_batches && victim->before &&
           victim->before->start_time == victim->row->start_time;
}

static bool shorten_max_wait(Victim *victim)
{
    JssStepRow *terms = terms_of(victim, victim->row);

    if (terms == NULL || !has_earlier_step(victim))
        return false;
    terms->max_wait = victim->row->start_time - victim->row[-1].end_time - 1;
    return terms->max_wait >= 0;
}

static bool advance_latest_start(Victim *victim)
{
    JssStepRow *terms = terms_of(victim, victim->row);

    if (terms)
        terms->latest_start = victim->row->start_time - 1;
    return terms && !victim->is_fixed;
}

static bool advance_deadline(Victim *victim)
{
    const JssScheduleRow *row = victim->row;

    table(victim, JSS_JOBS)->jobs[victim->document->job_rows[row->job]].deadline =
        row->end_time - 1;
    return !victim->is_fixed &&
           (row + 1 == victim->plan.schedule + victim->plan.count || row[1].job != row->job);
}

static bool names_rule(const Victim *victim, JssRule rule, const JssScheduleRow *row,
                       const JssScheduleRow *other)
{
    JssVerdict verdict = jss_check(victim->document, &victim->plan, &victim->assignments);

    for (const JssViolation *found = verdict.violations;
         found < verdict.violations + verdict.violation_count; found++)
        if (found->rule == rule &&
            ((found->job == row->job && found->step == row->step) ||
             (other && found->job == other->job && found->step == other->step)))
            return true;
    return false;
}

static bool cancel_supplies(Victim *victim)
{
    JssRows *flows = table(victim, JSS_FLOWS);
    JssRows *items = table(victim, JSS_ITEMS);
    int own = jss_rows_find(flows, JSS_KEY(victim->row->job, victim->row->step));

    table(victim, JSS_SUPPLIES)->count = 0;
    for (int i = 0; i < flows->count; i++)
        flows->flows[i].gives = 0;
    for (int i = 0; i < items->count; i++)
        items->items[i] = (JssItemRow){.item = items->items[i].item, .lead_time = JSS_NULL};
    return !victim->is_fixed && own != JSS_NONE && flows->flows[own].takes > 0;
}

static bool try_breaker(JssHost *host, int seed, Breaker breaker, JssRule rule)
{
    ShopShape shape = SMALL_SHOP;

    shape.without = JSS_HAS_LIMITS;
    shape.has_teams = seed % 2 == 1;
    shape.has_material = rule == JSS_RULE_MATERIAL;
    shape.with = rule == JSS_RULE_LOTS       ? JSS_HAS_LOTS
                 : rule == JSS_RULE_CAPACITY ? JSS_HAS_STATIONS
                 : rule == JSS_RULE_BATCH    ? JSS_HAS_BATCHES
                                             : 0;

    Victim victim = {.document = random_shop(host, seed, shape)};
    JssSearch *search = start_search(victim.document, seed);

    if (!jss_search_has_schedule(search) || search->problem->op_count == 0)
        return false;
    victim.plan =
        jss_plan_rows(victim.document, search->schedule->problem, &search->schedule->timetable);
    victim.assignments = jss_assignment_rows(victim.document, search->problem,
                                             &search->schedule->timetable, &victim.plan);
    assert_int_equal(jss_check(victim.document, &victim.plan, &victim.assignments).violation_count,
                     0);
    victim.row = &victim.plan.schedule[jss_random_below(&search->random, victim.plan.count)];
    victim.is_fixed = jss_rows_find(table(&victim, JSS_FIXED_OPERATIONS),
                                    JSS_KEY(victim.row->job, victim.row->step)) != JSS_NONE;
    for (int i = 0; i < victim.plan.count; i++)
        if (victim.plan.schedule[i].machine == victim.row->machine &&
            victim.plan.schedule[i].seq == victim.row->seq - 1)
            victim.before = &victim.plan.schedule[i];

    JssScheduleRow row = *victim.row;

    if (!breaker(&victim))
        return false;
    if (!names_rule(&victim, rule, &row, rule == JSS_RULE_MACHINE ? victim.before : NULL))
        fail_msg("seed %d: rule %s is not named", seed, jss_rule_names[rule]);
    return true;
}

static void each_broken_rule_is_named(void **state)
{
    static const Breaker breakers[JSS_RULE_COUNT] = {[JSS_RULE_ROUTE] = drop_row,
                                                     [JSS_RULE_RELEASE] = delay_release,
                                                     [JSS_RULE_STEP_ORDER] = slow_down_transport,
                                                     [JSS_RULE_PRECEDENCE] = add_precedence,
                                                     [JSS_RULE_DURATION] = shorten_operation,
                                                     [JSS_RULE_MACHINE] = exchange_turns,
                                                     [JSS_RULE_BLOCKING] = leave_early,
                                                     [JSS_RULE_SETUP] = lengthen_setup,
                                                     [JSS_RULE_DOWNTIME] = forbid_pause,
                                                     [JSS_RULE_FIXED] = move_fixed,
                                                     [JSS_RULE_LOTS] = hold_up_lots,
                                                     [JSS_RULE_CAPACITY] = fill_station,
                                                     [JSS_RULE_PIN] = pin_elsewhere,
                                                     [JSS_RULE_NEED] = send_home,
                                                     [JSS_RULE_RESOURCE] = shrink_crew,
                                                     [JSS_RULE_BATCH] = mix_families,
                                                     [JSS_RULE_MATERIAL] = cancel_supplies,
                                                     [JSS_RULE_CHANGEOVER] = forbid_changeover,
                                                     [JSS_RULE_MAX_WAIT] = shorten_max_wait,
                                                     [JSS_RULE_LATEST_START] = advance_latest_start,
                                                     [JSS_RULE_DEADLINE] = advance_deadline};
    JssHost *host = *state;

    for (JssRule rule = 0; rule < JSS_RULE_COUNT; rule++) {
        int broken = 0;

        for (int seed = 0; breakers[rule] && broken < 25; seed++) {
            JssMark mark = jss_mark(host);

            assert_true(seed < 10000);
            broken += try_breaker(host, seed, breakers[rule], rule);
            jss_free_since(host, mark);
        }
    }
}

/* The rules that the document's own schedule rows break, in the checker's order. */
static const char *broken_rules(JssHost *host, const char *shop, const char *rows)
{
    const JssDocument *document = parse_document(host, jss_format(host, "%s; %s", shop, rows));
    JssVerdict verdict = jss_check_stored(document);
    const char *names = "";

    for (int i = 0; i < verdict.violation_count; i++)
        names = jss_format(host, "%s%s%s", names, i ? " " : "",
                           jss_rule_names[verdict.violations[i].rule]);
    return names;
}

static void a_swap_is_named_only_where_forbidden(void **state)
{
    const char *swap =
        "machines M 0 - 1; machines N 0 - 1; jobs A; jobs B;"
        "operations A 1 M 2; operations A 2 N 2; operations B 1 N 3; operations B 2 M 1;"
        "schedule A 1 M 1 0 2 0 2 3; schedule A 2 N 2 0 2 3 5 5;"
        "schedule B 1 N 1 0 3 0 3 3; schedule B 2 M 2 0 1 3 4 4";

    assert_string_equal(broken_rules(*state, swap, "problems makespan 1"), "");
    assert_string_equal(broken_rules(*state, swap, "problems makespan 0"), "swap swap");
}

static void entering_a_held_machine_breaks_blocking(void **state)
{
    const char *shop = "machines M 0 - 1; machines N; jobs A; jobs B;"
                       "operations A 1 M 2; operations A 2 N 2; operations B 1 M 1;"
                       "schedule A 1 M 1 0 2 0 2 5; schedule A 2 N 1 0 2 5 7 7";

    assert_string_equal(broken_rules(*state, shop, "schedule B 1 M 2 0 1 5 6 6"), "");
    assert_string_equal(broken_rules(*state, shop, "schedule B 1 M 2 0 1 4 5 5"), "blocking");
    assert_string_equal(broken_rules(*state, shop, "schedule B 1 M 2 0 1 1 2 2"), "machine");
    assert_string_equal(broken_rules(*state, shop, "schedule B 1 N 2 0 1 7 8 8"), "route");
}

static void downtimes_are_half_open(void **state)
{
    const char *shop = "machines M; jobs A; operations A 1 M 3; downtimes M 3 5 x 1";

    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 3 3"), "");
    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 5 8 8"), "");
    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 1 6 6"), "");
    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 5 5"), "downtime");
    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 3 8 8"), "downtime");
}

static void a_station_is_taken_from_the_setup_on(void **state)
{
    const char *shop = "machines S 0 - 0 - 3; jobs A; jobs B; operations A 1 S 10 - 0 2;"
                       "operations B 1 S 5 - 4 2; schedule A 1 S 1 0 10 0 10 10";

    assert_string_equal(broken_rules(*state, shop, "schedule B 1 S 2 4 5 14 19 19 10"), "");
    assert_string_equal(broken_rules(*state, shop, "schedule B 1 S 2 4 5 13 18 18 9"), "capacity");
    assert_string_equal(broken_rules(*state, shop, "schedule B 1 S 2 4 5 13 18 18 10"), "setup");
}

static void both_ends_of_an_overlap_are_rounded_up(void **state)
{
    const char *shop = "machines M; machines N; jobs A; steps A 1 - 0 - 3; operations A 1 M 10;"
                       "schedule A 1 M 1 0 10 0 10 10";

    assert_string_equal(
        broken_rules(*state, shop, "operations A 2 N 20; schedule A 2 N 1 0 20 4 24 24"), "");
    assert_string_equal(
        broken_rules(*state, shop, "operations A 2 N 20; schedule A 2 N 1 0 20 3 23 23"), "lots");
    assert_string_equal(
        broken_rules(*state, shop, "operations A 2 N 4; schedule A 2 N 1 0 4 8 12 12"), "");
    assert_string_equal(
        broken_rules(*state, shop, "operations A 2 N 4; schedule A 2 N 1 0 4 7 11 11"), "lots");
}

static void work_that_may_not_pause_touches_no_downtime(void **state)
{
    const char *shop = "machines M; jobs A; operations A 1 M 3 - 0 1 0 0; downtimes M 3 5 x 1";

    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 3 3"), "");
    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 1 6 6"), "downtime");
}

static void only_the_most_specific_rows_of_a_need_count(void **state)
{
    const char *shop =
        "machines M; jobs A; operations A 1 M 3; resources Ann; resources Bob; resources Cy;"
        "needs - - M hand Ann; needs A - - hand Bob; needs A - - hand Cy 1 work 2";

    assert_string_equal(
        broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 3 3; assignments A 1 hand - Bob"), "");
    assert_string_equal(
        broken_rules(*state, shop, "schedule A 1 M 1 0 2 0 2 2; assignments A 1 hand - Cy"), "");
    assert_string_equal(
        broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 3 3; assignments A 1 hand - Cy"),
        "duration");
    assert_string_equal(
        broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 3 3; assignments A 1 hand - Ann"),
        "need");
    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 3 0 3 3"), "need");
}

/* A is set up from 0 to 2, works from 4 to 10 and pauses from 6 to 8. B takes R for one tick. */
static void a_resource_is_taken_when_its_need_says(void **state)
{
    static const char *const taken[JSS_DURING_COUNT] = {"....##..##.", "##.........", "##..##..##.",
                                                        "##########.", "....#......"};

    for (JssDuring during = 0; during < JSS_DURING_COUNT; during++)
        for (int tick = 0; taken[during][tick]; tick++) {
            const char *shop = jss_format(
                *state,
                "machines M; machines N; jobs A; jobs B; operations A 1 M 4 - 2; operations B 1 N "
                "1;"
                "downtimes M 6 8 - 1; resources R; needs A - - - R 1 %s; needs B - - - R;"
                "schedule A 1 M 1 2 4 4 10 10 0; assignments A 1 - - R; assignments B 1 - - R",
                jss_during_names[during]);

            assert_string_equal(broken_rules(*state, shop,
                                             jss_format(*state, "schedule B 1 N 1 0 1 %d %d %d",
                                                        tick, tick + 1, tick + 1)),
                                taken[during][tick] == '#' ? "resource" : "");
        }
}

static void work_pauses_only_while_all_of_a_crew_are_absent(void **state)
{
    const char *shop = "machines M; jobs A; operations A 1 M 4; resources R 3; needs - - - - R 2;"
                       "assignments A 1 - - R; absences R 2 4 a 2";

    assert_string_equal(broken_rules(*state, shop, "schedule A 1 M 1 0 4 0 4 4"), "resource");
    assert_string_equal(
        broken_rules(*state, shop, "schedule A 1 M 1 0 4 0 6 6; absences R 2 4 b 1"), "");
    assert_string_equal(
        broken_rules(*state, shop, "schedule A 1 M 1 0 4 0 4 4; absences R 2 4 b 1"), "duration");
}

static void a_load_has_one_family_and_takes_its_people_once(void **state)
{
    const char *shop =
        "machines O 0 - 0 - 2 1; jobs A 0 - 1 x; operations A 1 O 5; resources R;"
        "needs - - O - R; assignments A 1 - - R; assignments B 1 - - R; operations B 1 "
        "O 3; schedule A 1 O 1 0 5 0 5 5";

    assert_string_equal(broken_rules(*state, shop, "jobs B 0 - 1 x; schedule B 1 O 2 0 5 0 5 5"),
                        "");
    assert_string_equal(broken_rules(*state, shop, "jobs B 0 - 1 y; schedule B 1 O 2 0 5 0 5 5"),
                        "batch");
    assert_string_equal(broken_rules(*state, shop, "jobs B 0 - 1 y; schedule B 1 O 2 0 3 5 8 8"),
                        "");
    assert_string_equal(broken_rules(*state, shop, "jobs B 0 - 1 x; schedule B 1 O 2 0 3 4 7 7"),
                        "machine resource");
}

static void absurd_times_do_not_overflow(void **state)
{
    const char *shop =
        "machines M; jobs A; operations A 1 M 3; operations A 2 M 3; transports M M 5";

    assert_string_equal(
        broken_rules(
            *state, shop,
            "schedule A 1 M 1 0 3 -9223372036854775807 9223372036854775807 9223372036854775807;"
            "schedule A 2 M 2 0 3 0 3 3"),
        "release duration step_order machine machine");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(each_broken_rule_is_named),
        HOSTED_TEST(a_swap_is_named_only_where_forbidden),
        HOSTED_TEST(entering_a_held_machine_breaks_blocking),
        HOSTED_TEST(downtimes_are_half_open),
        HOSTED_TEST(a_station_is_taken_from_the_setup_on),
        HOSTED_TEST(both_ends_of_an_overlap_are_rounded_up),
        HOSTED_TEST(work_that_may_not_pause_touches_no_downtime),
        HOSTED_TEST(only_the_most_specific_rows_of_a_need_count),
        HOSTED_TEST(a_resource_is_taken_when_its_need_says),
        HOSTED_TEST(work_pauses_only_while_all_of_a_crew_are_absent),
        HOSTED_TEST(a_load_has_one_family_and_takes_its_people_once),
        HOSTED_TEST(absurd_times_do_not_overflow),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "support/random_shop.h"

#include "floor/settle.h"
#include "shop/left_out.h"
#include "solve/rationing.h"

#include <inttypes.h>

#define MAX_MACHINES 32
#define MAX_STEPS 32
#define MAX_JOBS 512
#define RESOURCES 3
#define ITEMS 3

typedef struct Maker {
    JssDocument *document;
    JssRandom random;
    ShopShape shape;
    JssFeatures features;
    bool has_rosters; /* many who can stand in for each other and often leave, and starters */
    int machine_count;
    int job_count;
    int origin; /* times are drawn from here on */
    int fixed_until[MAX_MACHINES];
    int capacities[MAX_MACHINES]; /* 0 for no limit */
    bool blocks[MAX_MACHINES];
    int step_counts[MAX_JOBS];
} Maker;

/* A step of the job in the making. */
typedef struct Step {
    const char *follows;
    int follower_count;
} Step;

static int draw(Maker *maker, int low, int high)
{
    return jss_random_between(&maker->random, low, high);
}

static int64_t ticks(const Maker *maker, int time)
{
    return time * jss_max(1, maker->shape.scale);
}

static bool sometimes(Maker *maker, JssFeatures feature, double probability)
{
    return jss_random_chance(&maker->random, probability) && (maker->features & feature) != 0;
}

static const char *number(const Maker *maker, int64_t value)
{
    return jss_format(maker->document->host, "%" PRId64, value);
}

/* A cell that the feature fills with so many ticks, as often as that. */
static const char *draw_ticks(Maker *maker, JssFeatures feature, double probability, int low,
                              int high)
{
    return sometimes(maker, feature, probability)
               ? number(maker, ticks(maker, draw(maker, low, high)))
               : "-";
}

static const char *draw_family(Maker *maker)
{
    static const char *const families[] = {"-", "-", "F0", "F1", "F2", "J0"};

    return families[draw(maker, 0, JSS_LENGTH(families) - 1)];
}

static void add_machines(Maker *maker)
{
    for (int m = 0; m < maker->machine_count; m++) {
        int64_t available = ticks(
            maker, maker->origin + (maker->shape.has_identical_machines ? 0 : draw(maker, -3, 3)));
        const char *family = draw_family(maker);

        maker->capacities[m] = sometimes(maker, JSS_HAS_STATIONS, 0.5)
                                   ? draw(maker, 2, 3)
                                   : !sometimes(maker, JSS_HAS_OPEN_STATIONS, 0.35);

        bool is_oven = maker->shape.has_teams && sometimes(maker, JSS_HAS_BATCHES, 0.6);

        if (is_oven)
            maker->capacities[m] = draw(maker, 0, 5);
        maker->blocks[m] =
            sometimes(maker, JSS_HAS_BLOCKING, 0.75) && maker->capacities[m] == 1 && !is_oven;
        add_rows(maker->document, "machines M%d %" PRId64 " %s %d - %s %d", m, available, family,
                 maker->blocks[m],
                 maker->capacities[m] == 0 ? "null" : number(maker, maker->capacities[m]), is_oven);
        maker->fixed_until[m] = maker->origin - 4;
        for (int d = 0, start = maker->origin; sometimes(maker, JSS_HAS_DOWNTIMES, 0.7); d++) {
            start += draw(maker, 0, 8);

            int end = start + draw(maker, 1, 4);

            add_rows(maker->document, "downtimes M%d %" PRId64 " %" PRId64 " R%d %d", m,
                     ticks(maker, start), ticks(maker, end), d, draw(maker, 0, 2) > 0);
        }
        for (int to = 0; to < maker->machine_count; to++)
            if (sometimes(maker, JSS_HAS_TRANSPORTS, 0.5))
                add_rows(maker->document, "transports M%d M%d %" PRId64, m, to,
                         ticks(maker, draw(maker, 0, 3)));
    }
}

static const char *scope_of(const Maker *maker, int machine)
{
    return machine < 0 ? "-" : jss_format(maker->document->host, "M%d", machine);
}

/* The cells from `duration` on. */
static const char *draw_changeover(Maker *maker)
{
    static const char *const costs[] = {"0", "1", "2.5", "6"};
    int duration = sometimes(maker, JSS_HAS_SETUP_TIMES, 0.8) ? draw(maker, 1, 7) : 0;
    int cost = sometimes(maker, JSS_HAS_SETUP_COSTS, 0.8) ? draw(maker, 1, 3) : 0;

    return jss_format(maker->document->host, "%" PRId64 " %s %d", ticks(maker, duration),
                      costs[cost], sometimes(maker, JSS_HAS_FORBIDDEN, 0.25));
}

static void add_setups(Maker *maker, double most_density)
{
    static const char *const families[] = {"-", "F0", "F1", "F2", "J0", "J1"};
    double density = most_density * (0.1 + 0.9 * jss_random_share(&maker->random));

    for (int m = -1; m < maker->machine_count; m++)
        for (int from = 0; from < JSS_LENGTH(families); from++)
            for (int to = 1; to < JSS_LENGTH(families); to++) {
                if (!sometimes(maker, JSS_HAS_SETUPS, density))
                    continue;
                add_rows(maker->document, "setups %s %s %s %s", scope_of(maker, m), families[from],
                         families[to], draw_changeover(maker));
            }
}

/* F3 is a family that no operation has. */
static void add_attributes(Maker *maker)
{
    static const char *const values[] = {"-", "V0", "V1", "V2"};
    double density = 0.05 + 0.3 * jss_random_share(&maker->random);

    for (int attribute = 0; attribute < 2; attribute++) {
        for (int family = 0; family < 4; family++)
            if (draw(maker, 0, 5) > 0)
                add_rows(maker->document, "families F%d A%d %s", family, attribute,
                         values[draw(maker, 1, 3)]);
        for (int m = -1; m < maker->machine_count; m++)
            for (int pair = 0; pair < 16; pair++)
                if (jss_random_chance(&maker->random, density))
                    add_rows(maker->document, "changeovers %s A%d %s %s %s", scope_of(maker, m),
                             attribute, values[pair / 4], values[pair % 4], draw_changeover(maker));
    }
}

/* The first from `from` on that does not block, going round; JSS_NONE if all do. */
static int find_buffered(const Maker *maker, int from)
{
    for (int i = 0; i < maker->machine_count; i++)
        if (!maker->blocks[(from + i) % maker->machine_count])
            return (from + i) % maker->machine_count;
    return JSS_NONE;
}

/* Only an alternative may be too large for its machine. */
static void add_operation(Maker *maker, int job, int step, int machine, bool is_alternative)
{
    static const char *const costs[] = {"0.5", "1", "4"};
    int duration = sometimes(maker, JSS_HAS_ZERO_DURATIONS, 0.3) ? 0 : draw(maker, 1, 6);
    const char *family = draw(maker, 0, 3) == 0 ? draw_family(maker) : "-";
    const char *setup = draw_ticks(maker, JSS_HAS_OWN_SETUPS, 0.5, 1, 3);
    int room =
        maker->capacities[machine] + (is_alternative && sometimes(maker, JSS_HAS_STATIONS, 0.2));
    int size = draw(maker, 1, jss_clamp(room, 1, 4));
    const char *cost = sometimes(maker, JSS_HAS_OWN_COSTS, 0.5) ? costs[draw(maker, 0, 2)] : "-";

    add_rows(maker->document, "operations J%d %d M%d %" PRId64 " %s %s %d %s %d", job, 10 * step,
             machine, ticks(maker, duration), family, setup, size, cost,
             !sometimes(maker, JSS_HAS_UNBROKEN_WORK, 0.5));
}

/* Returns one of the step's machines. */
static int add_operations(Maker *maker, int job, int step, bool forks)
{
    int first = draw(maker, 0, maker->machine_count - 1);

    if (forks)
        first = find_buffered(maker, first);
    if (maker->shape.has_identical_machines) {
        int64_t duration = ticks(maker, draw(maker, 1, 6));

        for (int m = 0; m < maker->machine_count; m++)
            add_rows(maker->document, "operations J%d %d M%d %" PRId64, job, 10 * step, m,
                     duration);
        return first;
    }
    for (int i = 0;
         i < maker->machine_count && (i == 0 || sometimes(maker, JSS_HAS_ALTERNATIVES, 0.35)); i++)
        add_operation(maker, job, step, (first + i) % maker->machine_count, i > 0);
    return first;
}

/* Steps count from 1. */
static void draw_route(Maker *maker, Step *steps, int count)
{
    bool may_fork = find_buffered(maker, 0) != JSS_NONE;

    for (int step = 1; step <= count; step++) {
        bool branches = sometimes(maker, JSS_HAS_BRANCHES, 0.6);
        const char *list = "";

        steps[step] = (Step){"-", 0};
        steps[step - 1].follower_count += !branches;
        for (int before = 1; before < step && branches; before++)
            if (draw(maker, 0, 2) > 0 && (may_fork || steps[before].follower_count == 0)) {
                list = jss_format(maker->document->host, "%s%d,", list, 10 * before);
                steps[before].follower_count++;
            }
        if (branches)
            steps[step].follows = *list ? list : "none";
    }
}

/* A time by which some schedules get everything done, and some do not. */
static int draw_limit(Maker *maker)
{
    return maker->origin +
           draw(maker, maker->job_count * maker->job_count,
                10 + 4 * maker->shape.operations + maker->job_count * maker->job_count);
}

static void add_terms(Maker *maker, int job, int step, const char *follows, int machine)
{
    int wait = sometimes(maker, JSS_HAS_WAITS, 0.5) ? draw(maker, 1, 4) : 0;
    const char *max_wait = draw_ticks(maker, JSS_HAS_MAX_WAITS, 0.5, wait, wait + 4);
    int lots = sometimes(maker, JSS_HAS_LOTS, 0.6) ? draw(maker, 2, 4) : 1;
    int latest = draw_limit(maker);
    int earliest = draw(maker, 0, 1) ? latest : draw(maker, maker->origin, latest);
    const char *from = draw_ticks(maker, JSS_HAS_LATEST_TIMES, 0.2, earliest, earliest);
    const char *until =
        draw_ticks(maker, JSS_HAS_LATEST_TIMES, *from == '-' ? 0.1 : 0.6, latest, latest);
    const char *pin = sometimes(maker, JSS_HAS_LATEST_TIMES, 0.1)
                          ? jss_format(maker->document->host, "M%d", machine)
                          : "-";

    if (maker->features & ~JSS_CLASSIC_FEATURES)
        add_rows(maker->document, "steps J%d %d %s %" PRId64 " %s %d %s %s %s", job, 10 * step,
                 follows, ticks(maker, wait), max_wait, lots, from, until, pin);
}

static void add_job(Maker *maker, int job)
{
    static const char *const weights[] = {"1", "1", "2", "3", "0.25", "0"};
    int release = maker->origin + draw(maker, -3, 5);
    int64_t due = ticks(maker, maker->origin + draw(maker, -4, 3 * maker->job_count + 3));
    bool has_due = draw(maker, 0, 7) > 0;
    const char *weight = weights[draw(maker, 0, JSS_LENGTH(weights) - 1)];
    int deadline = draw_limit(maker);
    const char *family =
        (maker->features & JSS_HAS_BATCHES) && draw(maker, 0, 2) > 0 ? "F0" : draw_family(maker);
    bool is_fixed = true;
    int fixed_until = maker->origin - 4;
    Step steps[MAX_STEPS + 1] = {0};

    add_rows(maker->document, "jobs J%d %" PRId64 " %s %s %s %s", job, ticks(maker, release),
             has_due ? number(maker, due) : "-", weight, family,
             draw_ticks(maker, JSS_HAS_LATEST_TIMES, 0.3, deadline, deadline));
    draw_route(maker, steps, maker->step_counts[job]);
    for (int step = 1; step <= maker->step_counts[job]; step++) {
        int machine = add_operations(maker, job, step, steps[step].follower_count > 1);

        add_terms(maker, job, step, steps[step].follows, machine);
        is_fixed = is_fixed && sometimes(maker, JSS_HAS_HOLDS, step == 1 ? 0.6 : 0.3);
        if (is_fixed) {
            int start = (int)jss_max(fixed_until, maker->fixed_until[machine]) +
                        draw(maker, 0, maker->capacities[machine] > 1 ? 9 : 2);

            /* Two of no duration at one instant could stand in either order. */
            start += start == maker->fixed_until[machine];
            fixed_until = maker->fixed_until[machine] = start + draw(maker, 0, 4);
            add_rows(maker->document, "fixed_operations J%d %d M%d %" PRId64 " %" PRId64, job,
                     10 * step, machine, ticks(maker, start), ticks(maker, fixed_until));
        }
    }
}

/* No cycle can form: all lead the same way among the jobs, or else all to a higher step. */
static void add_precedence(Maker *maker, int before, int after, bool goes_by_steps)
{
    int before_step = draw(maker, 1, maker->step_counts[before]);
    int after_step = draw(maker, 1, maker->step_counts[after]);
    int64_t lag = ticks(maker, draw(maker, 0, 3));
    bool names_before = goes_by_steps || sometimes(maker, JSS_HAS_STEP_LINKS, 0.6);
    bool names_after = goes_by_steps || sometimes(maker, JSS_HAS_STEP_LINKS, 0.6);

    if (!goes_by_steps || before_step < after_step)
        add_rows(maker->document, "precedences J%d J%d %" PRId64 " %s %s", before, after, lag,
                 names_before ? number(maker, 10 * (int64_t)before_step) : "-",
                 names_after ? number(maker, 10 * (int64_t)after_step) : "-");
}

static void add_precedences(Maker *maker, bool leads_back)
{
    bool goes_by_steps = sometimes(maker, JSS_HAS_STEP_LINKS, 0.5);

    for (int job = 0; job < maker->job_count; job++)
        for (int other = 0; other < maker->job_count; other++)
            if (goes_by_steps ? sometimes(maker, JSS_HAS_STEP_LINKS, 2.0 / maker->job_count)
                              : other != job && (other < job) == leads_back &&
                                    sometimes(maker, JSS_HAS_PRECEDENCES, 1.0 / maker->job_count))
                add_precedence(maker, job, other, goes_by_steps);
}

static void add_resource(Maker *maker, int resource, int capacity)
{
    add_rows(maker->document, "resources R%d %d", resource, capacity);
    for (int a = 0, start = maker->origin;
         sometimes(maker, JSS_HAS_ABSENCES, maker->has_rosters ? 0.9 : 0.6); a++) {
        start += draw(maker, 0, 8);

        int end = start + draw(maker, 1, 4);

        add_rows(maker->document, "absences R%d %" PRId64 " %" PRId64 " A%d %s", resource,
                 ticks(maker, start), ticks(maker, end), a,
                 draw(maker, 0, 1) ? "-" : number(maker, draw(maker, 1, capacity)));
    }
}

static int draw_during(Maker *maker)
{
    return draw(maker, 0, maker->has_rosters ? JSS_IN_START : JSS_THROUGHOUT);
}

/* Need k can always have resource k, so that the needs of a step can be met together. */
static void add_needs(Maker *maker, const char *scope, double chance, const int *capacities)
{
    for (int need = 0; need < RESOURCES; need++) {
        int during = draw(maker, 0, 2) == 0 ? JSS_IN_WORK : draw_during(maker);

        for (int i = 0; i < RESOURCES &&
                        sometimes(maker, JSS_HAS_NEEDS,
                                  i > 0 ? (maker->has_rosters ? 0.8 : 0.3) : chance / (1 + need));
             i++) {
            int resource = (need + i) % RESOURCES;
            int amount = draw(maker, 1, capacities[resource]);

            if (draw(maker, 0, 9) == 0)
                during = draw_during(maker);
            add_rows(maker->document, "needs %s N%d R%d %d %s %s", scope, need, resource, amount,
                     jss_during_names[during],
                     draw_ticks(maker, JSS_HAS_OWN_PACES, 0.5,
                                !(maker->features & JSS_HAS_ZERO_DURATIONS), 6));
        }
    }
}

static void add_teams(Maker *maker)
{
    JssHost *host = maker->document->host;
    int capacities[RESOURCES];

    for (int resource = 0; resource < RESOURCES; resource++) {
        capacities[resource] = sometimes(maker, JSS_HAS_CREWS, 0.6) ? draw(maker, 2, 3) : 1;
        add_resource(maker, resource, capacities[resource]);
    }
    add_needs(maker, "- - -", 0.4, capacities);
    for (int m = 0; m < maker->machine_count; m++)
        add_needs(maker, jss_format(host, "- - M%d", m), 0.4, capacities);
    for (int job = 0; job < maker->job_count; job++) {
        int step = draw(maker, 0, maker->step_counts[job]);
        int machine = draw(maker, -2, maker->machine_count - 1);

        add_needs(maker,
                  jss_format(host, "J%d %s %s", job,
                             step == 0 ? "-" : number(maker, 10 * (int64_t)step),
                             machine < 0 ? "-" : jss_format(host, "M%d", machine)),
                  0.5, capacities);
    }
}

/* Any step may take and give any item. There is about as much as they need in all. */
static void add_item(Maker *maker, int item)
{
    int demand = 0;

    for (int job = 0; job < maker->job_count; job++)
        for (int step = 1; step <= maker->step_counts[job]; step++) {
            int takes = jss_random_chance(&maker->random, 0.4) ? draw(maker, 1, 4) : 0;
            int gives =
                jss_random_chance(&maker->random, item == 0 ? 0 : 0.3) ? draw(maker, 1, 5) : 0;

            if (takes + gives > 0)
                add_rows(maker->document, "flows J%d %d I%d %d %d", job, 10 * step, item, takes,
                         gives);
            demand += takes - gives / 2;
        }

    int on_hand = draw(maker, 0, (int)jss_max(2, demand / 2));
    int64_t counted_at = ticks(maker, maker->origin + draw(maker, -6, 1));

    add_rows(maker->document, "items I%d %d.5 %" PRId64 " %s", item, on_hand, counted_at,
             draw(maker, 0, 3) == 0 ? number(maker, ticks(maker, draw(maker, 0, 15))) : "-");
    for (int supply = 0; on_hand < demand && draw(maker, 0, 11) > 0; supply++) {
        int quantity = draw(maker, 1, 3 + demand / 3);

        add_rows(maker->document, "supplies I%d S%d %d %" PRId64, item, supply, quantity,
                 ticks(maker, maker->origin + draw(maker, -3, 8 + maker->shape.operations)));
        on_hand += quantity;
    }
}

/* On any machine, and one for a step that does not exist. Some lie ahead of earliest_start. */
static void add_actuals(Maker *maker, int job)
{
    for (int step = 1; step <= maker->step_counts[job] + 1; step++) {
        int start = maker->origin + draw(maker, -8, 2);
        int machine = draw(maker, 0, maker->machine_count - 1);
        const char *end =
            draw(maker, 0, 1) ? number(maker, ticks(maker, start + draw(maker, 0, 5))) : "-";
        const char *remaining =
            draw(maker, 0, 1) ? number(maker, ticks(maker, draw(maker, 0, 7))) : "-";

        if (draw(maker, 0, step) == 0)
            add_rows(maker->document, "actuals J%d %d M%d %" PRId64 " %s %s", job, 10 * step,
                     machine, ticks(maker, start), end, remaining);
        else if (draw(maker, 0, 2) == 0)
            add_rows(maker->document, "actuals J%d %d M%d - - %s - %" PRId64, job, 10 * step,
                     machine, remaining, ticks(maker, maker->origin + draw(maker, -3, 3)));
    }
}

/* A third of the shops are classic, and in another third the rules of routings are rare. */
static JssFeatures draw_features(Maker *maker)
{
    const JssFeatures of_teams = JSS_RESOURCE_FEATURES & ~JSS_ROUTING_FEATURES;
    JssFeatures drawn = jss_random_bits(&maker->random);
    JssFeatures features = drawn & JSS_ROUTING_FEATURES;
    int kind = draw(maker, 0, 2);

    if (kind < 2)
        features &= JSS_CLASSIC_FEATURES | (kind == 0 ? 0 : jss_random_bits(&maker->random));
    if (maker->shape.has_bans)
        features |= JSS_HAS_FORBIDDEN | JSS_HAS_SETUP_COSTS;
    if (maker->has_rosters)
        features |= JSS_HAS_NEEDS | JSS_HAS_ABSENCES;
    if (maker->shape.has_teams)
        features |= (drawn & of_teams) | (drawn & JSS_HAS_BATCHES ? 0 : JSS_HAS_NEEDS);
    return (features | maker->shape.with) & ~maker->shape.without;
}

JssDocument *whole_random_shop(JssHost *host, int seed, ShopShape shape)
{
    Maker maker = {
        .document = jss_document_create(host), .random = {jss_mix((uint64_t)seed)}, .shape = shape};
    int left = shape.operations;

    assert_true(shape.jobs <= MAX_JOBS && shape.steps <= MAX_STEPS);
    maker.has_rosters = shape.has_teams && !(shape.without & JSS_HAS_HANDOVER) &&
                        (draw(&maker, 0, 2) == 0 || (shape.with & JSS_HAS_HANDOVER));
    maker.features = draw_features(&maker);
    maker.machine_count = draw(&maker, 1 + (shape.machines > 1 && seed % 8 != 0), shape.machines);
    maker.job_count = draw(&maker, (shape.jobs + 1) / 2, shape.jobs);
    maker.origin = draw(&maker, 0, 2) == 0 ? -20 : 0;

    int64_t earliest = ticks(&maker, maker.origin + draw(&maker, -2, 2));

    add_rows(maker.document, "problems %s %d %" PRId64,
             jss_objective_names[seed % JSS_OBJECTIVE_COUNT], draw(&maker, 0, 1), earliest);
    add_machines(&maker);
    if (sometimes(&maker, JSS_HAS_SETUPS, 0.4)) {
        add_setups(&maker, 0.1);
        add_attributes(&maker);
    } else {
        add_setups(&maker, 0.45);
    }
    for (int job = 0; job < maker.job_count; job++) {
        maker.step_counts[job] =
            jss_clamp(draw(&maker, 1, shape.steps + 1), 1,
                      jss_clamp(left - (maker.job_count - job - 1), 1, shape.steps));
        add_job(&maker, job);
        left -= maker.step_counts[job];
    }
    add_precedences(&maker, seed % 2);
    if (maker.features & JSS_HAS_NEEDS)
        add_teams(&maker);
    for (int job = 0; job < maker.job_count && shape.has_actuals; job++)
        add_actuals(&maker, job);
    for (int item = shape.has_material ? draw(&maker, 1, ITEMS) : 0; item > 0; item--)
        add_item(&maker, (seed + item) % ITEMS);
    jss_document_finish(maker.document);
    jss_settle_document(maker.document, JSS_NULL);
    return maker.document;
}

JssDocument *random_shop(JssHost *host, int seed, ShopShape shape)
{
    JssDocument *document = whole_random_shop(host, seed, shape);

    while (shape.has_material) {
        const JssProblem *problem = jss_problem_build(document);

        if (!problem->is_starved)
            break;
        jss_ration(document, problem);
        jss_leave_out_orders(document);
    }
    return document;
}

static int taillard_draw(int32_t *seed, int low, int high)
{
    *seed = (int32_t)((int64_t)*seed * 16807 % INT32_MAX);
    return low + (int)((double)*seed / INT32_MAX * (high - low + 1));
}

JssDocument *open_taillard_shop(JssHost *host, int jobs, int machines, int32_t time_seed,
                                int32_t machine_seed, const char *problem_cells,
                                const char *machine_cells)
{
    JssDocument *document = jss_document_create(host);

    add_rows(document, "problems %s", problem_cells);
    for (int m = 0; m < machines; m++)
        add_rows(document, "machines M%02d %s", m, machine_cells);
    for (int job = 0; job < jobs; job++) {
        int route[MAX_MACHINES] = {0};
        int work = 0;

        for (int m = 0; m < machines; m++)
            route[m] = m;
        for (int step = 0; step < machines; step++) {
            int other = taillard_draw(&machine_seed, step, machines - 1);
            int machine = route[other];
            int duration = taillard_draw(&time_seed, 1, 99);

            route[other] = route[step];
            work += duration;
            add_rows(document, "operations J%03d %d M%02d %d", job, step, machine, duration);
        }
        add_rows(document, "jobs J%03d 0 %d %d", job, work * 13 / 10, 1 + job % 3);
    }
    return document;
}

JssDocument *taillard_shop(JssHost *host, int jobs, int machines, int32_t time_seed,
                           int32_t machine_seed, const char *problem_cells,
                           const char *machine_cells)
{
    JssDocument *document = open_taillard_shop(host, jobs, machines, time_seed, machine_seed,
                                               problem_cells, machine_cells);

    jss_document_finish(document);
    return document;
}

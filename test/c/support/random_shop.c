#include "support/random_shop.h"

#include <inttypes.h>

#define MAX_MACHINES 32

typedef struct Maker {
    JssDocument *document;
    JssRandom random;
    ShopShape shape;
    unsigned features;
    int machine_count;
    int job_count;
    int origin; /* times are drawn from here on */
    int fixed_until[MAX_MACHINES];
} Maker;

static int draw(Maker *maker, int low, int high)
{
    return jss_random_between(&maker->random, low, high);
}

static int64_t ticks(const Maker *maker, int time)
{
    return time * jss_max(1, maker->shape.scale);
}

static bool sometimes(Maker *maker, unsigned feature, double probability)
{
    return jss_random_chance(&maker->random, probability) && (maker->features & feature) != 0;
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

        add_rows(maker->document, "machines M%d %" PRId64 " %s %d", m, available, family,
                 sometimes(maker, JSS_HAS_BLOCKING, 0.75));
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

static void add_setups(Maker *maker)
{
    static const char *const families[] = {"-", "F0", "F1", "F2", "J0", "J1"};
    static const char *const costs[] = {"0", "1", "2.5", "6"};
    double density = 0.05 + 0.4 * jss_random_share(&maker->random);

    for (int m = -1; m < maker->machine_count; m++)
        for (int from = 0; from < JSS_LENGTH(families); from++)
            for (int to = 1; to < JSS_LENGTH(families); to++) {
                if (!sometimes(maker, JSS_HAS_SETUPS, density))
                    continue;

                int duration = sometimes(maker, JSS_HAS_SETUP_TIMES, 0.8) ? draw(maker, 1, 7) : 0;
                int cost = sometimes(maker, JSS_HAS_SETUP_COSTS, 0.8) ? draw(maker, 1, 3) : 0;

                add_rows(maker->document, "setups %s %s %s %" PRId64 " %s",
                         m < 0 ? "-" : jss_format(maker->document->host, "M%d", m), families[from],
                         families[to], ticks(maker, duration), costs[cost]);
            }
}

/* Returns one of the step's machines. */
static int add_step(Maker *maker, int job, int step)
{
    int first = draw(maker, 0, maker->machine_count - 1);

    if (maker->shape.has_identical_machines) {
        int64_t duration = ticks(maker, draw(maker, 1, 6));

        for (int m = 0; m < maker->machine_count; m++)
            add_rows(maker->document, "operations J%d %d M%d %" PRId64, job, 10 * step, m,
                     duration);
        return first;
    }
    for (int i = 0;
         i < maker->machine_count && (i == 0 || sometimes(maker, JSS_HAS_ALTERNATIVES, 0.35));
         i++) {
        int duration = sometimes(maker, JSS_HAS_ZERO_DURATIONS, 0.3) ? 0 : draw(maker, 1, 6);
        const char *family = draw(maker, 0, 3) == 0 ? draw_family(maker) : "-";

        add_rows(maker->document, "operations J%d %d M%d %" PRId64 " %s", job, 10 * step,
                 (first + i) % maker->machine_count, ticks(maker, duration), family);
    }
    return first;
}

static void add_job(Maker *maker, int job, int steps)
{
    static const char *const weights[] = {"1", "1", "2", "3", "0.25", "0"};
    JssHost *host = maker->document->host;
    int release = maker->origin + draw(maker, -3, 5);
    int64_t due = ticks(maker, maker->origin + draw(maker, -4, 3 * maker->job_count + 3));
    bool has_due = draw(maker, 0, 7) > 0;
    const char *weight = weights[draw(maker, 0, JSS_LENGTH(weights) - 1)];
    bool is_fixed = true;
    int fixed_until = maker->origin - 4;

    add_rows(maker->document, "jobs J%d %" PRId64 " %s %s %s", job, ticks(maker, release),
             has_due ? jss_format(host, "%" PRId64, due) : "-", weight, draw_family(maker));
    for (int step = 1; step <= steps; step++) {
        int machine = add_step(maker, job, step);

        is_fixed = is_fixed && sometimes(maker, JSS_HAS_HOLDS, step == 1 ? 0.6 : 0.3);
        if (is_fixed) {
            int start = (int)jss_max(fixed_until, maker->fixed_until[machine]) + draw(maker, 0, 2);

            /* Two of no duration at one instant could stand in either order. */
            start += start == maker->fixed_until[machine];
            fixed_until = maker->fixed_until[machine] = start + draw(maker, 0, 4);
            add_rows(maker->document, "fixed_operations J%d %d M%d %" PRId64 " %" PRId64, job,
                     10 * step, machine, ticks(maker, start), ticks(maker, fixed_until));
        }
    }
}

JssDocument *random_shop(JssHost *host, int seed, ShopShape shape)
{
    Maker maker = {
        .document = jss_document_create(host), .random = {jss_mix((uint64_t)seed)}, .shape = shape};
    int left = shape.operations;

    maker.features = (unsigned)jss_random_bits(&maker.random) & ~shape.without;
    maker.machine_count = draw(&maker, 1 + (shape.machines > 1 && seed % 8 != 0), shape.machines);
    maker.job_count = draw(&maker, (shape.jobs + 1) / 2, shape.jobs);
    maker.origin = draw(&maker, 0, 2) == 0 ? -20 : 0;

    int64_t earliest = ticks(&maker, maker.origin + draw(&maker, -2, 2));

    add_rows(maker.document, "problems %s %d %" PRId64,
             jss_objective_names[seed % JSS_OBJECTIVE_COUNT], draw(&maker, 0, 1), earliest);
    add_machines(&maker);
    add_setups(&maker);
    for (int job = 0; job < maker.job_count; job++) {
        int steps = jss_clamp(draw(&maker, 1, shape.steps + 1), 1,
                              jss_clamp(left - (maker.job_count - job - 1), 1, shape.steps));

        add_job(&maker, job, steps);
        left -= steps;
        for (int other = 0; other < job; other++)
            if (sometimes(&maker, JSS_HAS_PRECEDENCES, 1.0 / maker.job_count))
                add_rows(maker.document, "precedences J%d J%d %" PRId64, seed % 2 ? job : other,
                         seed % 2 ? other : job, ticks(&maker, draw(&maker, 0, 3)));
    }
    jss_document_finish(maker.document);
    return maker.document;
}

static int taillard_draw(int32_t *seed, int low, int high)
{
    *seed = (int32_t)((int64_t)*seed * 16807 % INT32_MAX);
    return low + (int)((double)*seed / INT32_MAX * (high - low + 1));
}

JssDocument *taillard_shop(JssHost *host, int jobs, int machines, int32_t time_seed,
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
    jss_document_finish(document);
    return document;
}

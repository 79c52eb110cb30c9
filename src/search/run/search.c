#include "search/run/search.h"

#include "base/speed.h"

#define WORK_BETWEEN_LOOKS 8192      /* at the clock and the other processes */
#define CYCLES_OF_COUNTED_BUDGET 5e9 /* what techniques tune themselves to under max_iterations */

const JssOption jss_max_iterations_option = {
    .name = "max_iterations",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 1e15,
    .meaning = "Stops each worker after this many iterations, and paces the search by them instead "
               "of by the clock, so that one worker and one seed always give the same schedule.",
};

const JssOption jss_gap_option = {
    .name = "gap",
    .type = JSS_OPTION_NUMBER,
    .standard = 0,
    .least = 0,
    .most = 1,
    .meaning = "Ends the run as soon as its gap is at most this.",
};

JssSearch *jss_search_create(JssHost *host, const JssProblem *problem, const JssSettings *settings)
{
    JssSearch *search = JSS_NEW(host, JssSearch, 1);
    double max_iterations = jss_option(settings, &jss_max_iterations_option);

    search->host = host;
    search->problem = problem;
    search->settings = settings;
    search->random.state =
        jss_mix((uint64_t)(uint32_t)settings->seed << 32 | (uint32_t)settings->worker);
    search->schedule = jss_schedule_create(host, problem);
    search->best = jss_timetable_create(host, problem);
    search->closest.value = JSS_NO_VALUE;
    if (jss_has(problem, JSS_HAS_HARD_LIMITS))
        search->closest = jss_timetable_create(host, problem);
    search->prices = JSS_NEW(host, JssPriceRun, 0);
    search->others_value = JSS_NO_VALUE;
    search->allowed_gap = jss_option(settings, &jss_gap_option);
    search->counts_iterations = !isnan(max_iterations);
    search->clock = host->now(host);
    search->budget = (JssBudget){search->clock, settings->deadline, 0,
                                 search->counts_iterations ? (int64_t)max_iterations : INT64_MAX};
    return search;
}

JssSearch *jss_search_apart(JssSearch *search, const JssProblem *problem)
{
    JssSearch *apart = jss_search_create(search->host, problem, search->settings);

    apart->whole = search;
    apart->is_warm = search->is_warm;
    apart->random.state = jss_random_bits(&search->random);
    jss_search_lend(search, apart);
    return apart;
}

void jss_search_lend(const JssSearch *search, JssSearch *apart)
{
    apart->budget = search->budget;
    apart->iterations = search->iterations;
}

bool jss_search_would_close(const JssSearch *search, JssValue bound)
{
    JssValue value = jss_search_best_value(search);

    return value <= bound ||
           (value != JSS_NO_VALUE && jss_gap(search->problem, value, bound) <= search->allowed_gap);
}

static void end_if_gap_is_closed(JssSearch *search)
{
    if ((!search->ignores_gap && jss_search_would_close(search, search->bound)) ||
        (search->ends_at_first_schedule && jss_search_has_schedule(search)))
        search->is_over = true;
}

void jss_search_look(JssSearch *search)
{
    JssHost *host = search->host;

    search->next_look = host->work + WORK_BETWEEN_LOOKS;
    search->clock = host->now(host);
    if (search->clock >= search->settings->deadline)
        search->is_over = true;
    if (search->whole) {
        jss_search_look(search->whole);
        search->is_over |= search->whole->is_over || search->best.value <= search->whole->bound;
    }
    if (host->news == NULL || search->whole)
        return;
    if (search->unshared && host->share_schedule)
        host->share_schedule(host, &search->best, search->unshared);
    search->unshared = NULL;

    JssNews news = host->news(host, search->iterations);

    search->others_value = news.value;
    search->bound = jss_max(search->bound, news.bound);
    search->is_over |= news.stop;
    end_if_gap_is_closed(search);
}

double jss_search_progress(const JssSearch *search)
{
    const JssBudget *budget = &search->budget;
    double used = search->clock - budget->begin;
    double whole = budget->end - budget->begin;

    if (search->counts_iterations) {
        used = (double)(search->iterations - budget->first_iteration);
        whole = (double)(budget->end_iteration - budget->first_iteration);
    }
    return used >= whole ? 1 : fmax(0, used / whole);
}

double jss_search_cycles(const JssSearch *search)
{
    if (search->counts_iterations)
        return CYCLES_OF_COUNTED_BUDGET;
    return fmax(0, search->budget.end - search->budget.begin) * jss_cycles_per_second(search->host);
}

double jss_search_cycles_left(const JssSearch *search)
{
    if (search->counts_iterations)
        return INFINITY;
    return (search->settings->deadline - search->clock) * jss_cycles_per_second(search->host);
}

JssBudget jss_search_narrow(JssSearch *search, double share)
{
    JSS_ASSERT(share >= 0 && share <= 1);

    JssBudget outer = search->budget;
    JssBudget *inner = &search->budget;

    jss_search_look(search);
    inner->begin = search->clock;
    inner->end = fmin(outer.end, search->clock + share * (outer.end - search->clock));
    inner->first_iteration = search->iterations;
    if (search->counts_iterations)
        inner->end_iteration =
            search->iterations +
            (int64_t)ceil(share * (double)(outer.end_iteration - search->iterations));
    return outer;
}

void jss_search_widen(JssSearch *search, JssBudget budget)
{
    search->budget = budget;
}

/* Whether every operation is in a queue, and the value is that of the times plus setup costs. */
static bool is_complete(const JssProblem *problem, const JssTimetable *timetable)
{
    JssValue setup_term = timetable->value - jss_timetable_job_term(problem, timetable);

    for (int op = 0; op < problem->op_count; op++)
        if (timetable->position[op] == JSS_NONE)
            return false;
    return jss_has(problem, JSS_HAS_SETUP_COSTS | JSS_HAS_OWN_COSTS) ? setup_term >= 0
                                                                     : setup_term == 0;
}

static void keep_if_closest(JssSearch *search, const JssTimetable *timetable, JssTime breaches)
{
    if (jss_search_has_schedule(search) ||
        (search->closest.value != JSS_NO_VALUE && breaches >= search->closest_breaches))
        return;
    search->closest_breaches = breaches;
    jss_timetable_copy(search->problem, &search->closest, timetable);
    jss_work(search->host, search->problem->op_count / 16);
}

bool jss_search_offer(JssSearch *search, const JssTimetable *timetable)
{
    if (timetable->value >= search->best.value && timetable->excess == 0)
        return false;

    JssTime breaches = jss_count_breaches(search->host, search->problem, timetable);

    if (JSS_UNLIKELY(breaches > 0)) {
        keep_if_closest(search, timetable, breaches);
        return false;
    }
    JSS_ASSERT(is_complete(search->problem, timetable) && timetable->value >= search->bound);
    jss_timetable_copy(search->problem, &search->best, timetable);
    jss_work(search->host, search->problem->op_count / 16);
    search->unshared = search->source;
    end_if_gap_is_closed(search);
    return true;
}

static void note_bound(JssSearch *search, JssValue bound, const char *source, bool is_news)
{
    JSS_ASSERT(bound <= search->best.value);
    search->proof_count += bound > search->bound;
    search->bound = jss_max(search->bound, bound);
    if (search->host->share_bound && search->whole == NULL)
        search->host->share_bound(search->host, bound, source, is_news);
    end_if_gap_is_closed(search);
}

void jss_search_prove(JssSearch *search, JssValue bound, const char *source)
{
    if (bound > search->bound)
        note_bound(search, bound, source, false);
}

void jss_search_record(JssSearch *search, JssValue bound, const char *source)
{
    note_bound(search, bound, source, true);
}

void jss_search_keep_open(JssSearch *search)
{
    search->ignores_gap = true;
    search->is_over = false;
    jss_search_look(search);
}

bool jss_search_adopt(JssSearch *search)
{
    jss_search_look(search);
    if (search->others_value >= search->best.value)
        return false;
    search->host->fetch_schedule(search->host, &search->best);
    return true;
}

void jss_search_load(JssSearch *search, const JssTimetable *timetable)
{
    jss_schedule_reload(search->schedule, timetable, NULL);
}

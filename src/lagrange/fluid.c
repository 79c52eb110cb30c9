#include "lagrange/fluid.h"

#include "base/array.h"

typedef struct Clock {
    JssCalendar calendar;
    JssTime origin; /* its reading when the first cell begins */
    JssTime step;
} Clock;

static bool is_priced(const JssProblem *problem, int machine)
{
    return problem->machines[machine].kind != JSS_OPEN &&
           !jss_range_is_empty(problem->machines[machine].users);
}

static JssCalendar intersect(JssHost *host, JssCalendar a, JssCalendar b, JssDowntime *room)
{
    int count = 0;

    for (int i = 0, k = 0; i < a.count && k < b.count; jss_work(host, 1)) {
        JssSpan both = {jss_max(a.downtimes[i].start, b.downtimes[k].start),
                        jss_min(a.downtimes[i].end, b.downtimes[k].end)};

        count = jss_add_downtime(room, count, both, true);
        if (a.downtimes[i].end == both.end)
            i++;
        else
            k++;
    }
    return (JssCalendar){room, count, false};
}

static JssCalendar common_downtimes(JssHost *host, const JssProblem *problem)
{
    JssDowntime *rooms[2] = {JSS_NEW(host, JssDowntime, problem->downtime_count),
                             JSS_NEW(host, JssDowntime, problem->downtime_count)};
    JssCalendar common = {0};

    for (int m = 0, count = 0; m < problem->machine_count; m++)
        if (is_priced(problem, m)) {
            JssCalendar own = jss_calendar_of(problem, m);

            common = count == 0 ? own : intersect(host, common, own, rooms[count % 2]);
            count++;
        }
    return common;
}

/* Since the first cell began. */
static JssTime reading(const Clock *clock, JssTime time)
{
    return jss_working_time(clock->calendar, time) - clock->origin;
}

static int cell_at(const JssFluid *fluid, const Clock *clock, JssTime ticks)
{
    return jss_clamp(ticks / clock->step, 0, fluid->cell_count - 1);
}

/* The least that the clock runs from the end of op to that of its parent. */
static JssTime least_advance(const JssProblem *problem, const Clock *clock, int op)
{
    int next = problem->ops[op].next;
    bool stands = clock->calendar.count > 0;
    JssTime least = JSS_NEVER;

    if (next == JSS_NONE)
        return 0;
    for (int c = problem->ops[next].first_choice; c < problem->ops[next].end_choice; c++)
        least = jss_min(least, stands && !is_priced(problem, problem->choices[c].machine)
                                   ? 0
                                   : jss_lot_work(problem, c, op));
    return least + (stands ? 0 : problem->terms[next].wait);
}

static void set_states(JssFluid *fluid, const Clock *clock)
{
    const JssProblem *problem = fluid->problem;
    JssTime *tails = JSS_NEW(fluid->host, JssTime, problem->op_count);

    fluid->shifts = JSS_NEW(fluid->host, int32_t, problem->op_count);
    fluid->first_cells = JSS_NEW(fluid->host, int32_t, problem->choice_count);
    for (int op = problem->op_count - 1; op >= 0; op--) {
        int parent = jss_grid_parent(problem, op);

        tails[op] = parent == JSS_NONE ? 0 : tails[parent] + least_advance(problem, clock, op);
        fluid->shifts[op] = cell_at(fluid, clock, tails[op]);
        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            fluid->first_cells[c] =
                cell_at(fluid, clock, reading(clock, fluid->alone.ends[c]) + tails[op]);
            jss_work(fluid->host, 4);
        }
    }
}

/* By need set: whether its work can pause for somebody while the clock runs. */
static bool *find_pauses(JssHost *host, const JssProblem *problem, const Clock *clock)
{
    bool *is_away = JSS_NEW(host, bool, problem->resource_count + 1) + 1;
    bool *pauses = JSS_NEW(host, bool, problem->need_set_count + 1);

    for (int r = 0; r < problem->resource_count; r++) {
        JssCalendar absences = jss_absences_of(problem, r);

        for (int i = 0; i < absences.count; i++, jss_work(host, 4))
            is_away[r] |= reading(clock, absences.downtimes[i].end) >
                          reading(clock, absences.downtimes[i].start);
    }
    for (int s = 0; s < problem->need_set_count; s++)
        for (int n = problem->need_sets[s].needs.first; n < problem->need_sets[s].needs.end; n++)
            for (int i = problem->needs[n].candidates.first; i < problem->needs[n].candidates.end;
                 i++, jss_work(host, 1))
                pauses[s] |= problem->candidates[i].during != JSS_IN_SETUP &&
                             is_away[problem->candidates[i].resource];
    return pauses;
}

/* Without teams a setup can always be made just before its work. */
static JssTime machine_time(const JssProblem *problem, int choice)
{
    return problem->choices[choice].duration +
           (jss_has(problem, JSS_HAS_TEAMS) ? 0 : problem->least_setups[choice].duration);
}

static void list_uses(JssFluid *fluid, const Clock *clock)
{
    JssHost *host = fluid->host;
    const JssProblem *problem = fluid->problem;
    const bool *pauses = find_pauses(host, problem, clock);
    JSS_ARRAY(JssFluidUse) uses = {.items = JSS_NEW(host, JssFluidUse, 0)};

    fluid->first_uses = JSS_NEW(host, int32_t, problem->choice_count + 1);
    for (int c = 0; c < problem->choice_count; fluid->first_uses[++c] = uses.count) {
        const JssChoice *way = &problem->choices[c];
        const JssChoiceTerms *terms = &problem->choice_terms[c];
        bool is_single = problem->machines[way->machine].kind == JSS_SINGLE;

        jss_work(host, 4);
        if (!is_priced(problem, way->machine) || pauses[terms->need_set] ||
            (jss_is_batched(problem, c) && jss_has(problem, JSS_HAS_ABSENCES)))
            continue;
        JSS_PUSH(host, uses,
                 (JssFluidUse){way->machine, (float)machine_time(problem, c) *
                                                 (is_single ? 1 : (float)terms->size)});
        if (!jss_has(problem, JSS_HAS_NEEDS) || jss_is_batched(problem, c))
            continue;
        for (int n = jss_need_set(problem, c)->needs.first;
             n < jss_need_set(problem, c)->needs.end && problem->needs[n].width == 0; n++) {
            const JssCandidate *only = &problem->candidates[problem->needs[n].candidates.first];

            if (jss_is_for_work(only->during))
                JSS_PUSH(host, uses,
                         (JssFluidUse){jss_pool_of(problem, only->resource),
                                       (float)way->duration * (float)only->amount});
        }
    }
    fluid->uses = uses.items;
}

static void describe_machine(JssFluid *fluid, const Clock *clock, int m)
{
    const JssProblem *problem = fluid->problem;
    const JssMachine *machine = &problem->machines[m];
    const JssTime *starts = fluid->cell_starts;
    ptrdiff_t row = (ptrdiff_t)m * fluid->cell_count;
    JssTime longest = 0;

    for (int u = machine->users.first; u < machine->users.end; u++)
        longest = jss_max(longest, machine_time(problem, problem->users[u]));
    for (int cell = 0; cell + 1 < fluid->cell_count; cell++) {
        JssTime begin =
            jss_setup_start(fluid->host, problem, m, starts[cell > 0 ? cell - 1 : 0], longest);
        JssTime ticks =
            jss_working_time_between(jss_calendar_of(problem, m),
                                     jss_max(machine->free_from, starts[cell]), starts[cell + 1]);

        fluid->reaches[row + cell] = cell_at(fluid, clock, reading(clock, begin));
        fluid->supplies[row + cell] = (double)jss_max(0, ticks) * machine->capacity;
        jss_work(fluid->host, 4);
    }
}

static void describe_resource(JssFluid *fluid, const Clock *clock, int r, const int32_t *reaches)
{
    const JssProblem *problem = fluid->problem;
    const JssResource *resource = &problem->resources[r];
    ptrdiff_t row = (ptrdiff_t)jss_pool_of(problem, r) * fluid->cell_count;

    for (int cell = 0; cell < fluid->cell_count; cell++) {
        fluid->reaches[row + cell] = reaches[cell];
        fluid->supplies[row + cell] = (double)clock->step * resource->capacity;
    }
    for (int i = resource->shortages.first; i < resource->shortages.end; i++) {
        const JssFixedStay *shortage = &problem->fixed_stays[i];
        JssSpan span = {reading(clock, shortage->span.start), reading(clock, shortage->span.end)};

        for (int cell = cell_at(fluid, clock, span.start); cell <= cell_at(fluid, clock, span.end);
             cell++, jss_work(fluid->host, 2))
            fluid->supplies[row + cell] -=
                (double)jss_max(0, jss_min(span.end, (cell + 1) * clock->step) -
                                       jss_max(span.start, cell * clock->step)) *
                shortage->size;
    }
    jss_work(fluid->host, fluid->cell_count);
}

static void describe_pools(JssFluid *fluid, const Clock *clock)
{
    const JssProblem *problem = fluid->problem;
    int count = fluid->cell_count;
    int32_t *furthest = JSS_NEW(fluid->host, int32_t, count);

    fluid->supplies = JSS_NEW(fluid->host, double, (size_t)jss_pool_count(problem) * count);
    fluid->reaches = JSS_NEW(fluid->host, int32_t, (size_t)jss_pool_count(problem) * count);
    for (int cell = 0; cell < count; cell++)
        furthest[cell] = cell;
    for (int m = 0; m < problem->machine_count; m++) {
        describe_machine(fluid, clock, m);
        for (int cell = 0; cell < count && is_priced(problem, m); cell++)
            furthest[cell] =
                (int32_t)jss_min(furthest[cell], fluid->reaches[(ptrdiff_t)m * count + cell]);
    }
    for (int r = 0; r < problem->resource_count; r++)
        describe_resource(fluid, clock, r, furthest);
}

/* No work and no setup that is charged begins sooner. */
static JssTime first_time(const JssFluid *fluid)
{
    const JssProblem *problem = fluid->problem;
    JssTime first = JSS_NEVER;

    for (int c = 0; c < problem->choice_count; c++, jss_work(fluid->host, 1))
        first = jss_min(first,
                        jss_setup_start(fluid->host, problem, problem->choices[c].machine,
                                        fluid->alone.starts[c], problem->least_setups[c].duration));
    return first;
}

JssFluid *jss_fluid_create(JssHost *host, const JssProblem *problem, JssTime horizon,
                           int cell_count)
{
    JSS_ASSERT(jss_fits_list(problem, JSS_FLUID_FEATURES) && cell_count >= 2);

    JssFluid *fluid = JSS_NEW(host, JssFluid, 1);
    Clock clock = {.calendar = common_downtimes(host, problem)};

    *fluid = (JssFluid){.host = host, .problem = problem, .alone = jss_alone(host, problem)};

    JssTime first = first_time(fluid);

    clock.origin = jss_working_time(clock.calendar, first);

    JssTime length = jss_max(1, reading(&clock, horizon));

    clock.step = (length - 1) / (cell_count - 1) + 1;
    fluid->cell_count = (int)((length - 1) / clock.step + 2);
    fluid->cell_starts = JSS_NEW(host, JssTime, fluid->cell_count);
    for (int cell = 0; cell < fluid->cell_count; cell++)
        fluid->cell_starts[cell] =
            cell == 0 ? first
                      : jss_calendar_advance(host, clock.calendar, fluid->cell_starts[cell - 1],
                                             clock.step);
    set_states(fluid, &clock);
    list_uses(fluid, &clock);
    describe_pools(fluid, &clock);
    return fluid;
}

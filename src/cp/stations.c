/*
 * The room on stations. Stays that overlap two by two are all there at one tick. So of a crowd that
 * is too much for a station, one must go elsewhere, or be gone before another comes. Such a clause
 * is added only for the crowds that solutions turn out to have.
 */
#include "base/sort.h"
#include "cp/parts.h"
#include "schedule/station.h"

typedef struct Guest {
    JssSpan stay;
    int32_t size;
    int32_t user; /* counted from the station's first; JSS_NONE if it is fixed */
} Guest;

typedef struct Station {
    JssModel *model;
    int number;
    const JssMachine *machine;
    Guest *guests;
    int guest_count;
} Station;

static int choice_of(const Station *station, const Guest *guest)
{
    return station->model->problem->users[station->machine->users.first + guest->user];
}

static void list_guests(Station *station)
{
    JssHost *host = station->model->search->host;
    const JssProblem *problem = station->model->problem;
    const JssTimetable *found = &station->model->found;
    JssRange users = station->machine->users;
    JssRange stays = station->machine->stays;

    station->guests = JSS_NEW(host, Guest, users.end - users.first + stays.end - stays.first);
    for (int u = users.first; u < users.end; u++) {
        int choice = problem->users[u];
        JssSpan span = jss_span(found, problem->choices[choice].op);

        if (found->choice[problem->choices[choice].op] != choice)
            continue;
        span.start = jss_stay_start(host, problem, choice, span.start);
        if (span.start < span.end)
            station->guests[station->guest_count++] =
                (Guest){span, problem->choice_terms[choice].size, u - users.first};
        jss_work(host, 2);
    }
    for (int i = stays.first; i < stays.end; i++)
        station->guests[station->guest_count++] =
            (Guest){problem->fixed_stays[i].span, problem->fixed_stays[i].size, JSS_NONE};
}

static JssLiteral add_turn(const Station *station, const Guest *first, const Guest *second)
{
    JssModel *model = station->model;
    const JssProblem *problem = model->problem;
    JssLiteral turn = jss_solver_boolean(model->solver);
    int from = first->user == JSS_NONE ? JSS_NONE : choice_of(station, first);
    int to = second->user == JSS_NONE ? JSS_NONE : choice_of(station, second);
    JssTime setup = to == JSS_NONE ? 0 : problem->choice_terms[to].own.duration;

    if (from == JSS_NONE)
        JSS_CLAUSE(model->solver, jss_not(turn),
                   jss_model_set_up(model, to, first->stay.end, setup));
    else if (to == JSS_NONE)
        JSS_CLAUSE(
            model->solver, jss_not(turn),
            jss_model_by(problem, model->ends[problem->choices[from].op], second->stay.start));
    else
        jss_model_wait(model, turn, model->ends[problem->choices[from].op], setup,
                       problem->choices[to].op,
                       setup > 0 ? jss_pauses(problem, to, JSS_PAUSE_SETUP) : JSS_NONE);
    return turn;
}

/* That the first is gone before the second comes. */
static JssLiteral turn_of(const Station *station, const Guest *first, const Guest *second)
{
    size_t count = (size_t)(station->machine->users.end - station->machine->users.first);

    if (first == second || (first->user == JSS_NONE && second->user == JSS_NONE))
        return JSS_FALSE;
    if (first->user == JSS_NONE || second->user == JSS_NONE)
        return add_turn(station, first, second);

    JssLiteral *turn =
        &station->model->turns[station->number][(size_t)first->user * count + (size_t)second->user];

    if (*turn == JSS_TRUE)
        *turn = add_turn(station, first, second);
    return *turn;
}

static void rule_out_crowd(const Station *station, const int32_t *crowd, int count)
{
    JssModel *model = station->model;
    JssMark mark = jss_mark(model->search->host);
    int64_t size = (int64_t)count * (count + 1);

    model->ruled_out += size;
    if (model->ruled_out > model->most_ruled_out)
        return;

    JssLiteral *clause = JSS_NEW(model->search->host, JssLiteral, size);
    int length = 0;

    for (int i = 0; i < count; i++) {
        const Guest *guest = &station->guests[crowd[i]];

        if (guest->user != JSS_NONE)
            clause[length++] = jss_not(model->chosen[choice_of(station, guest)]);
        for (int j = 0; j < count; j++)
            clause[length++] = turn_of(station, guest, &station->guests[crowd[j]]);
        jss_work(model->search->host, count);
    }
    jss_solver_clause(model->solver, clause, length);
    jss_free_since(model->search->host, mark);
}

/*
 * Leaves out the guests without which the others are still too many, and returns how many remain.
 */
static int thin(const Station *station, int32_t *crowd, int count, int64_t load)
{
    int kept = 0;

    for (int i = 0; i < count; i++)
        if (load - station->guests[crowd[i]].size > station->machine->capacity)
            load -= station->guests[crowd[i]].size;
        else
            crowd[kept++] = crowd[i];
    return kept;
}

/* Takes the guests as they come. One that makes a crowd does not count in later ones. */
static bool thin_station(Station *station)
{
    JssHost *host = station->model->search->host;
    int32_t *order = jss_identity(host, station->guest_count);
    int32_t *present = JSS_NEW(host, int32_t, station->guest_count);
    int32_t *crowd = JSS_NEW(host, int32_t, station->guest_count);
    int64_t *starts = JSS_NEW(host, int64_t, station->guest_count);
    int count = 0;
    bool is_crowded = false;

    for (int i = 0; i < station->guest_count; i++)
        starts[i] = station->guests[i].stay.start;
    jss_sort_by_key(host, order, station->guest_count, starts);
    for (int i = 0; i < station->guest_count; i++) {
        int64_t load = 0;
        int kept = 0;

        present[count++] = order[i];
        for (int at = 0; at < count; at++)
            if (station->guests[present[at]].stay.end > starts[order[i]]) {
                load += station->guests[present[at]].size;
                present[kept++] = present[at];
            }
        count = kept;
        jss_work(host, count);
        if (load <= station->machine->capacity)
            continue;
        memcpy(crowd, present, (size_t)count * sizeof *crowd);
        rule_out_crowd(station, crowd, thin(station, crowd, count--, load));
        is_crowded = true;
    }
    return is_crowded;
}

bool jss_model_thin_crowds(JssModel *model)
{
    const JssProblem *problem = model->problem;
    bool is_crowded = false;

    for (int m = 0; m < problem->machine_count; m++) {
        if (problem->machines[m].kind != JSS_STATION)
            continue;

        JssMark mark = jss_mark(model->search->host);
        Station station = {.model = model, .number = m, .machine = &problem->machines[m]};

        list_guests(&station);
        is_crowded |= thin_station(&station);
        jss_free_since(model->search->host, mark);
    }
    return is_crowded;
}

/* Rosters: which candidates of a need can stand in for each other, and when none of them is there.
 */
#include <string.h>

#include "base/random.h"
#include "model/build.h"

#define CALENDARS_COMPARED 16 /* with a new one, so that most equal ones are kept once */
#define MOST_HANDOVERS 500    /* in one setup, or in one step's work */

static bool is_eligible(const JssDocument *document, const JssCandidate *candidate)
{
    return candidate->resource != JSS_NONE &&
           candidate->amount <=
               jss_capacity_in_parts(
                   document,
                   document->tables[JSS_RESOURCES].resources[candidate->resource].resource);
}

bool jss_can_stand_in(const JssDocument *document, const JssCandidate *candidate)
{
    return is_eligible(document, candidate) && candidate->duration == JSS_NONE &&
           candidate->during != JSS_IN_BOTH && candidate->during != JSS_THROUGHOUT;
}

JssRosterBook jss_open_roster_book(const JssDocument *document, JssProblem *problem)
{
    JssHost *host = document->host;
    const JssRows *resources = &document->tables[JSS_RESOURCES];
    JssRosterBook book = {.document = document, .problem = problem, .slot_count = 16};

    while (book.slot_count < 2 * document->tables[JSS_NEEDS].count)
        book.slot_count *= 2;
    book.slots = jss_alloc_indexes(host, book.slot_count);
    book.leaves = JSS_NEW(host, bool, resources->count);
    for (int r = 0; r < resources->count && document->tables[JSS_NEEDS].count > 0; r++) {
        JssMark mark = jss_mark(host);
        JssCalendar away =
            jss_whole_absences(host, jss_listed_absences(document, &resources->resources[r]),
                               resources->resources[r].capacity);

        book.leaves[r] = jss_next_downtime(away, problem->earliest_start) < away.count;
        jss_free_since(host, mark);
    }
    return book;
}

static bool are_alike(const JssCandidate *candidates, JssRange a, JssRange b)
{
    bool are_alike = a.end - a.first == b.end - b.first;

    for (; a.first < a.end && are_alike; a.first++, b.first++)
        are_alike = candidates[a.first].resource == candidates[b.first].resource &&
                    candidates[a.first].amount == candidates[b.first].amount &&
                    candidates[a.first].during == candidates[b.first].during;
    return are_alike;
}

static int find_roster(JssRosterBook *book, JssRange members)
{
    JssProblem *problem = book->problem;
    JssRoster roster = {.members = members, .during = problem->candidates[members.first].during};
    uint64_t hash = roster.during;

    for (int i = members.first; i < members.end; i++) {
        hash = jss_mix(hash + (uint64_t)problem->candidates[i].resource);
        roster.hands_over |=
            book->leaves[problem->candidates[i].resource] && roster.during != JSS_IN_START;
    }
    for (;; hash++) {
        int32_t *slot = &book->slots[hash & (uint64_t)(book->slot_count - 1)];

        jss_work(book->document->host, members.end - members.first);
        if (*slot == JSS_NONE) {
            problem->rosters = jss_resize(book->document->host, problem->rosters,
                                          (size_t)(problem->roster_count | 63) + 1, sizeof roster);
            problem->rosters[ *slot = problem->roster_count++] = roster;
        }
        if (are_alike(problem->candidates, problem->rosters[*slot].members, members))
            return *slot;
    }
}

void jss_draw_up_rosters(JssRosterBook *book, JssNeed *need)
{
    JssCandidate *candidates = book->problem->candidates;

    for (JssRange run = {0, need->candidates.first}; run.end < need->candidates.end;) {
        run = (JssRange){run.end, run.end + 1};
        while (run.end < need->candidates.end &&
               jss_can_stand_in(book->document, &candidates[run.first]) &&
               jss_can_stand_in(book->document, &candidates[run.end]) &&
               candidates[run.end].during == candidates[run.first].during)
            run.end++;

        bool is_roster =
            run.end - run.first > 1 || (candidates[run.first].during == JSS_IN_START &&
                                        is_eligible(book->document, &candidates[run.first]));
        int roster = is_roster ? find_roster(book, run) : JSS_NONE;

        for (int i = run.first; i < run.end; i++) {
            candidates[i].roster = roster;
            candidates[i].place = i - run.first;
        }
        need->hands_over |= is_roster && book->problem->rosters[roster].hands_over;
        need->is_roster =
            is_roster && run.end - run.first == need->candidates.end - need->candidates.first;
    }
}

static JssCalendar find_shared_absences(JssHost *host, const JssProblem *problem,
                                        const JssRoster *roster)
{
    JssCalendar shared =
        jss_absences_of(problem, problem->candidates[roster->members.first].resource);

    for (int i = roster->members.first + 1; i < roster->members.end && shared.count > 0; i++)
        shared = jss_shared_downtimes(host, shared,
                                      jss_absences_of(problem, problem->candidates[i].resource));
    return shared;
}

/* The mean time that a member stays, at the least. */
static JssTime find_stint(const JssProblem *problem, const JssRoster *roster)
{
    JssTime stint = JSS_NEVER;

    for (int i = roster->members.first; i < roster->members.end; i++) {
        JssCalendar away = jss_absences_of(problem, problem->candidates[i].resource);

        if (away.count > 1)
            stint = jss_min(stint, jss_working_time_between(away, away.downtimes[0].end,
                                                            away.downtimes[away.count - 1].start) /
                                       (away.count - 1));
    }
    return jss_max(1, stint);
}

static bool has_same_times(JssCalendar a, JssCalendar b)
{
    for (int i = 0; i < a.count && a.count == b.count; i++)
        if (a.downtimes[i].start != b.downtimes[i].start ||
            a.downtimes[i].end != b.downtimes[i].end)
            return false;
    return a.count == b.count;
}

void jss_build_roster_calendars(JssHost *host, JssProblem *problem)
{
    JssRange recent[CALENDARS_COMPARED] = {{0}};
    int kept_count = 0;

    for (JssRoster *roster = problem->rosters; roster < problem->rosters + problem->roster_count;
         roster++) {
        JssMark mark = jss_mark(host);
        JssCalendar shared = find_shared_absences(host, problem, roster);
        int at = 0;

        roster->stint = find_stint(problem, roster);
        if (roster->members.end == roster->members.first + 1) {
            roster->absences =
                problem->resources[problem->candidates[roster->members.first].resource].absences;
            continue;
        }
        for (; at < CALENDARS_COMPARED; at++) {
            roster->absences = recent[at];
            if (has_same_times(jss_roster_absences(problem, roster), shared))
                break;
        }
        if (at == CALENDARS_COMPARED) {
            roster->absences = recent[kept_count++ % CALENDARS_COMPARED] =
                (JssRange){problem->downtime_count, problem->downtime_count + shared.count};
            problem->downtime_count += shared.count;
            problem->downtimes = jss_resize(host, problem->downtimes,
                                            (size_t)problem->downtime_count, sizeof(JssDowntime));
            memcpy(problem->downtimes + roster->absences.first, shared.downtimes,
                   (size_t)shared.count * sizeof(JssDowntime));
        }
        jss_free_since(host, mark);
    }
}

/* Enough for stints that are half as long as usual. With more, the last person would keep it. */
static int count_handovers(const JssProblem *problem, int choice, JssDuring during, JssTime ticks)
{
    JssRange needs = jss_need_set(problem, choice)->needs;
    int64_t count = 0;

    for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
         need++)
        for (int i = need->candidates.first; i < need->candidates.end && need->hands_over; i++) {
            const JssRoster *roster = jss_roster_of(problem, i);

            if (roster && roster->hands_over && roster->during == during && ticks > 0)
                count += jss_min(MOST_HANDOVERS, 3 + 2 * ticks / roster->stint);
            i += roster ? roster->members.end - roster->members.first - 1 : 0;
        }
    return (int)jss_min(count, MOST_HANDOVERS);
}

/* The longest work and setup that a turn with the choice can have, apart from a changeover. */
static JssSpan longest_turn(const JssProblem *problem, int choice)
{
    const JssChoiceTerms *terms = &problem->choice_terms[choice];
    JssTime work =
        jss_has(problem, JSS_HAS_OWN_PACES)
            ? jss_max(problem->stated_durations[choice], jss_need_set(problem, choice)->longest)
            : problem->choices[choice].duration;

    return (JssSpan){work, terms->own.duration + terms->lost_setup};
}

void jss_make_room_for_handovers(JssHost *host, JssProblem *problem)
{
    if (!jss_has(problem, JSS_HAS_HANDOVER))
        return;
    problem->first_handovers = JSS_NEW(host, int32_t, problem->op_count + 1);
    for (const JssMachine *machine = problem->machines;
         machine < problem->machines + problem->machine_count; machine++) {
        JssTime changeover =
            problem->dearest_changeover.duration + jss_max(0, machine->changeover_left);
        JssTime load_work = 0;
        JssTime load_setup = 0;

        for (int u = machine->users.first; u < machine->users.end && machine->kind == JSS_BATCH;
             u++) {
            load_work = jss_max(load_work, longest_turn(problem, problem->users[u]).start);
            load_setup = jss_max(load_setup, longest_turn(problem, problem->users[u]).end);
        }
        for (int u = machine->users.first; u < machine->users.end; u++, jss_work(host, 8)) {
            int c = problem->users[u];
            JssChoiceTerms *terms = &problem->choice_terms[c];
            int32_t *room = &problem->first_handovers[problem->choices[c].op + 1];

            terms->most_work_handovers = (int16_t)count_handovers(
                problem, c, JSS_IN_WORK, jss_max(load_work, longest_turn(problem, c).start));
            terms->most_setup_handovers = (int16_t)count_handovers(
                problem, c, JSS_IN_SETUP,
                changeover + jss_max(load_setup, longest_turn(problem, c).end));
            *room =
                (int32_t)jss_max(*room, terms->most_work_handovers + terms->most_setup_handovers);
        }
    }
    for (int op = 0; op < problem->op_count; op++) {
        if (problem->first_handovers[op] > INT32_MAX / 2)
            jss_refuse(host, JSS_ERROR_LIMIT, "the plan", "could have too many handovers", NULL,
                       "Enter people who are alike as one crew.");
        problem->first_handovers[op + 1] += problem->first_handovers[op];
    }
}

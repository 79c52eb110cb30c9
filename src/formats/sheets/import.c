#include "formats/sheets/import.h"

#include <string.h>

#include "formats/cells/cells.h"

#define MOST_QUESTIONS 100

void jss_tell(const JssImport *import, bool is_warning, const char *message, const char *hint)
{
    JssHost *host = import->document->host;

    import->services->tell(is_warning, jss_host_text(host, message),
                           hint ? jss_host_text(host, hint) : NULL);
}

bool jss_may_ask(const JssImport *import, const char *option, const char *key)
{
    const JssImportQuestion *asked = import->questions.items;
    bool is_new = import->questions.count < MOST_QUESTIONS;

    for (int i = 0; i < import->questions.count && is_new; i++, jss_work(import->document->host, 2))
        is_new = strcmp(asked[i].option, option) != 0 || (key && strcmp(asked[i].key, key) != 0);
    return is_new;
}

void jss_ask(JssImport *import, JssImportQuestion question)
{
    if (jss_may_ask(import, question.option, question.key))
        JSS_PUSH(import->document->host, import->questions, question);
}

void jss_list_name(JssText *list, const char *name)
{
    const char *comma = list->length > 0 ? ", " : "";

    if (list->length < JSS_LONGEST_LIST)
        jss_text_add(list, "%s\"%s\"", comma, strlen(name) < JSS_LONGEST_LIST ? name : "...");
    else if (list->data[list->length - 1] == '"')
        jss_text_add(list, " and more");
}

void jss_tell_tally(const JssImport *import, const JssRecords *records, JssTally tally,
                    bool is_warning, const char *what, const char *hint)
{
    JssHost *host = records->host;

    if (tally.count > 0)
        jss_tell(
            import, is_warning,
            jss_format(host, "%s (%s%s)", what, jss_line_text(records, tally.line),
                       tally.count > 1 ? jss_format(host, ", and %d more", tally.count - 1) : ""),
            hint);
}

JssTime jss_tick_of(const JssSheetClock *clock, int64_t moment)
{
    int64_t since = moment - (clock->origin == JSS_NULL ? 0 : clock->origin);

    return since / clock->tick - (since % clock->tick < 0);
}

/* Ticks are counted from midnight, so that the hours of shifts fall on them. */
void jss_require_origin(JssImport *import)
{
    JssSheetClock *clock = &import->clock;

    if (clock->origin != JSS_NULL)
        return;
    clock->origin = import->services->to_moment(
        clock->zone, jss_midnight_of(import->services->to_local(clock->zone, clock->now)));
    if (clock->tick <= JSS_DAY)
        clock->origin += (jss_tick_of(clock, clock->now - 1) + 1) * clock->tick;
    else
        clock->origin = clock->now;
}

void jss_start_now(JssImport *import)
{
    JssSheetClock *clock = &import->clock;

    jss_require_origin(import);
    if (!clock->is_start_given)
        clock->start = jss_max(clock->start, jss_tick_of(clock, clock->now - 1) + 1);
}

int64_t jss_local_start(const JssImport *import)
{
    const JssSheetClock *clock = &import->clock;
    const int64_t first = JSS_FIRST_DAY * JSS_DAY;
    const int64_t last = JSS_LAST_DAY * JSS_DAY;
    JssWide start = clock->origin + (JssWide)clock->start * clock->tick;

    return import->services->to_local(clock->zone, start < first  ? first
                                                   : start > last ? last
                                                                  : (int64_t)start);
}

JssNamed *jss_named(JssImport *import, int64_t name)
{
    if (name >= import->named.count) {
        JSS_RESERVE(import->document->host, import->named, (int)name + 1 - import->named.count);
        import->named.count = (int)name + 1;
    }
    return &import->named.items[name];
}

void jss_index_plant(JssImport *import)
{
    const JssRows *machines = &import->document->tables[JSS_MACHINES];
    const JssRows *resources = &import->document->tables[JSS_RESOURCES];

    for (int name = 0; name < import->named.count; name++)
        import->named.items[name].first_member = 0;
    for (int m = machines->count - 1; m >= 0; m--)
        jss_named(import, machines->machines[m].machine)->machine = m + 1;
    for (int m = machines->count - 1; m >= 0; m--) {
        const JssMachineRow *row = &machines->machines[m];

        /* A second row of one machine is refused later, and must not close a ring until then. */
        if (row->work_centre != JSS_NULL && jss_named(import, row->machine)->machine == m + 1) {
            int32_t next = jss_named(import, row->work_centre)->first_member;

            jss_named(import, row->machine)->next_member = next;
            jss_named(import, row->work_centre)->first_member = (int32_t)row->machine + 1;
        }
    }
    for (int r = 0; r < resources->count; r++)
        jss_named(import, resources->resources[r].resource)->is_resource = true;
    for (int i = 0; i < import->document->tables[JSS_ITEMS].count; i++)
        jss_named(import, import->document->tables[JSS_ITEMS].items[i].item)->item = i + 1;
    jss_work(import->document->host, import->named.count / 8 + machines->count + resources->count);
}

bool jss_stands_for_centre(JssImport *import, JssPlaceName place)
{
    const JssNamed *named = jss_named(import, place.name);

    return named->first_member > 0 && (place.prefers_centre || named->machine == 0);
}

int32_t jss_first_machine(JssImport *import, JssPlaceName place)
{
    return jss_stands_for_centre(import, place) ? jss_named(import, place.name)->first_member - 1
                                                : place.name;
}

int32_t jss_next_machine(JssImport *import, JssPlaceName place, int32_t machine)
{
    jss_work(import->document->host, 2);
    return jss_stands_for_centre(import, place) ? jss_named(import, machine)->next_member - 1
                                                : JSS_NONE;
}

#include "floor/settle.h"

#include "floor/internal.h"
#include "shop/calendars.h"
#include "shop/routed_tools.h"
#include "shop/shared_setups.h"
#include "shop/skills.h"

static bool is_in_range(const JssActualRow *row)
{
    const int64_t times[] = {row->start_time, row->end_time, row->remaining, row->setup_start,
                             row->reported_at};

    for (int i = 0; i < JSS_LENGTH(times); i++)
        if (times[i] != JSS_NULL && (times[i] < -JSS_MAX_TIME || times[i] > JSS_MAX_TIME))
            return false;
    return true;
}

/* Takes the actuals out of the document, but for those that are to be refused or warned of. */
static JssFloor open_floor(JssDocument *document)
{
    JssHost *host = document->host;
    JssRows *rows = &document->tables[JSS_ACTUALS];
    JssFloor floor = {host, document, jss_routes(document),
                      .now = jss_within_reach(jss_document_settings(document)->earliest_start)};
    int kept = 0;

    floor.actuals = JSS_NEW(host, JssActualRow, floor.routes.step_count);
    for (int s = 0; s < floor.routes.step_count; s++)
        floor.actuals[s].machine = JSS_NULL;
    for (const JssActualRow *row = rows->actuals; row < rows->actuals + rows->count; row++) {
        int s = jss_find_step(&floor.routes, row->job, row->step);

        if (s == JSS_NONE || !is_in_range(row))
            rows->actuals[kept++] = *row;
        else
            floor.actuals[s] = *row;
        jss_work(host, 8);
    }
    rows->count = kept;
    return floor;
}

static void close_floor(const JssFloor *floor)
{
    JssRows *rows = &floor->document->tables[JSS_ACTUALS];

    for (int s = 0; s < floor->routes.step_count; s++)
        if (jss_is_known(&floor->actuals[s]))
            jss_rows_append(floor->host, rows, &floor->actuals[s]);
    jss_rows_sort(floor->host, rows);
}

static void list_calendars(JssFloor *floor)
{
    const JssDocument *document = floor->document;
    const JssRows *machines = &document->tables[JSS_MACHINES];
    const JssRows *resources = &document->tables[JSS_RESOURCES];

    floor->downtimes = JSS_NEW(floor->host, JssCalendar, machines->count);
    floor->absences = JSS_NEW(floor->host, JssCalendar, resources->count);
    for (int m = 0; m < machines->count; m++)
        floor->downtimes[m] = jss_listed_downtimes(document, machines->machines[m].machine);
    for (int r = 0; r < resources->count; r++)
        floor->absences[r] =
            jss_whole_absences(floor->host, jss_listed_absences(document, &resources->resources[r]),
                               resources->resources[r].capacity);
}

void jss_settle_document(JssDocument *document, JssTime until)
{
    jss_apply_skills(document);
    jss_apply_routed_tools(document);
    jss_share_setups(document);
    jss_complete_calendars(document, until);
    if (document->tables[JSS_ACTUALS].count + document->tables[JSS_ASSUMPTIONS].count == 0 &&
        !document->goes_by_plan)
        return;

    JssMark mark = jss_mark(document->host);
    JssFloor floor = open_floor(document);

    list_calendars(&floor);
    floor.changeovers = jss_changeovers(document);
    floor.is_family = jss_has_changeovers(document) ? jss_find_families(document) : NULL;
    jss_count_pieces(&floor);
    jss_find_hidden_setups(&floor);
    jss_inherit_assumptions(&floor);
    jss_go_by_plan(&floor);
    jss_settle_setups(&floor);
    jss_name_people(&floor);
    jss_list_assumptions(&floor);
    close_floor(&floor);
    document->goes_by_plan = false;
    jss_free_since(document->host, mark);
}

void jss_adopt_assumptions(JssDocument *document)
{
    if (document->tables[JSS_ASSUMPTIONS].count == 0)
        return;

    JssMark mark = jss_mark(document->host);
    JssFloor floor = open_floor(document);

    jss_inherit_assumptions(&floor);
    close_floor(&floor);
    jss_free_since(document->host, mark);
}

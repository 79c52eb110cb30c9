/* What a finished document's rows say of one machine, resource or operation. */
#ifndef JSS_SHOP_LISTED_H
#define JSS_SHOP_LISTED_H

#include "base/array.h"
#include "document/document.h"
#include "shop/calendar.h"

/* Times stay within this distance of tick 0, so that they are exact in a double, too. */
#define JSS_MAX_TIME INT64_C(9000000000000000)

#define JSS_MOST_NEEDS 24 /* of one operation */

/* A time off may reach as far as it likes. This is far enough, and safe to add to. */
static inline JssTime jss_within_reach(int64_t time)
{
    return jss_max(-2 * JSS_MAX_TIME, jss_min(time, 2 * JSS_MAX_TIME));
}

static inline JssTime jss_wide_within_reach(JssWide length)
{
    return length > 2 * JSS_MAX_TIME ? 2 * JSS_MAX_TIME : (JssTime)length;
}

/* Whether a downtime's or an absence's reason is one that jss_add_shifts gives. */
bool jss_is_off_shift(const JssDocument *document, int64_t reason);

/* All of a machine's downtimes, past ones too. */
JssCalendar jss_listed_downtimes(const JssDocument *document, int64_t machine);

/* The downtimes of both, across all of which work pauses unless `b` has none. */
JssCalendar jss_join_calendars(JssHost *host, JssCalendar a, JssCalendar b);

/* The times at which both are down. */
JssCalendar jss_shared_downtimes(JssHost *host, JssCalendar a, JssCalendar b);

/* The calendar's downtimes within a span. */
JssCalendar jss_downtimes_within(JssHost *host, JssCalendar calendar, JssSpan span);

/* So much of a station or a resource is taken for a while. */
typedef struct JssFixedStay {
    JssSpan span;
    int32_t size;
} JssFixedStay;

typedef JSS_ARRAY(JssFixedStay) JssStays;

/* Their sum, as stays that ascend and do not overlap. None is larger than `most`. */
JssStays jss_add_up_stays(JssHost *host, JssStays stays, int64_t most);

/* The sum of a resource's absences, which is at most its capacity. */
JssStays jss_listed_absences(const JssDocument *document, const JssResourceRow *resource);

/* The same in parts; see jss_parts_of(). */
JssStays jss_absences_in_parts(const JssDocument *document, const JssResourceRow *resource);

/* The times at which those have all of it away. */
JssCalendar jss_whole_absences(JssHost *host, JssStays absences, int64_t capacity);

/* The rows of jss_needs that could fit an operation, from the most specific to the least. */
#define JSS_SCOPE_COUNT 6

void jss_find_scopes(const JssDocument *document, int64_t job, int64_t step, int64_t machine,
                     JssRange *scopes);

/* The rows of each need that counts among them. Returns how many, which is past the most if so. */
int jss_list_needs(const JssDocument *document, const JssRange *scopes,
                   JssRange needs[JSS_MOST_NEEDS + 1]);

/* Both in one. */
int jss_needs_of(const JssDocument *document, int64_t job, int64_t step, int64_t machine,
                 JssRange needs[JSS_MOST_NEEDS + 1]);

/* The step's row on the machine; else its shortest, if `takes_any`; else NULL. */
const JssOperationRow *jss_listed_operation(const JssDocument *document, int64_t job, int64_t step,
                                            int64_t machine, bool takes_any);

static inline JssTime jss_first_moment(const JssActualRow *actual)
{
    return actual->setup_start == JSS_NULL ? actual->start_time : actual->setup_start;
}

static inline bool jss_is_named(const JssDocument *document, int64_t job, int64_t step,
                                int64_t resource)
{
    return jss_rows_find(&document->tables[JSS_ACTUAL_RESOURCES], JSS_KEY(job, step, resource)) !=
           JSS_NONE;
}

#endif

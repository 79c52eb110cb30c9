/*
 * A problem document: the rows of one problem's input tables, in memory.
 *
 * Every reader fills one and every writer walks one. Once finished, its names are numbered in byte
 * order and its rows sorted by key, so nothing downstream depends on the order they came in.
 */
#ifndef JSS_DOCUMENT_DOCUMENT_H
#define JSS_DOCUMENT_DOCUMENT_H

#include "base/text.h"
#include "document/clock.h"
#include "document/names.h"
#include "document/tables.h"

#define JSS_MOST_TENDED 12    /* operations of one person */
#define JSS_MAX_ROWS 10000000 /* in each table */

typedef enum JssObjective {
    JSS_MAKESPAN,
    JSS_TOTAL_TARDINESS,
    JSS_WEIGHTED_TARDINESS,
    JSS_WEIGHTED_SQUARED_TARDINESS,
    JSS_MAX_TARDINESS,
    JSS_WEIGHTED_TARDY_JOBS,
    JSS_WEIGHTED_FLOW_TIME,
    JSS_OBJECTIVE_COUNT
} JssObjective;

extern const char *const jss_objective_names[JSS_OBJECTIVE_COUNT];

/* When a need takes its resource. */
typedef enum JssDuring {
    JSS_IN_WORK,
    JSS_IN_SETUP,
    JSS_IN_BOTH,
    JSS_THROUGHOUT,
    JSS_IN_START, /* the first tick of the work */
    JSS_DURING_COUNT
} JssDuring;

extern const char *const jss_during_names[JSS_DURING_COUNT];

/* Whether the work, or the setup, has the resource all along and pauses without it. */
static inline bool jss_is_for_work(JssDuring during)
{
    return during != JSS_IN_SETUP && during != JSS_IN_START;
}

static inline bool jss_is_for_setup(JssDuring during)
{
    return during != JSS_IN_WORK && during != JSS_IN_START;
}

/* How a step has come by its times. */
typedef enum JssState {
    JSS_PLANNED,
    JSS_FIXED,
    JSS_RUNNING,
    JSS_DONE,
    JSS_STATE_COUNT
} JssState;

typedef struct JssDocument {
    JssHost *host;
    JssNames names;

    /* The tables of results may hold an earlier run, to be checked or started from. */
    JssRows tables[JSS_TABLE_COUNT];

    JssClock clock;               /* for messages; the host may set it */
    struct JssExaminer *examiner; /* see examine.h */
    bool is_variant; /* of a valid one; its links may close a cycle through facts, which is none */
    int held_link_count; /* the last so many precedences of a variant keep held steps in order */
    bool frees_blocked;  /* no running step holds a blocking machine, and no setup keeps its step */
    bool goes_by_plan;   /* steps without a report have gone as the earlier run has them */
    bool drops_guesses;  /* a running step takes nobody who would have to be guessed */

    const JssRows *whole_tables; /* before orders were left out, or NULL; see left_out.h */
    const JssRows *earlier_run;  /* see jss_earlier_rows() */
    int64_t quoted_job;          /* a cell, or JSS_NULL */
    JssTime calendars_end; /* every pattern of shifts is laid out up to here; see calendars.h */

    /* Set by jss_document_finish(). */
    int64_t state_names[JSS_STATE_COUNT];
    JssObjective objective;
    int32_t *job_rows;     /* by name; JSS_NONE if no job has it */
    int32_t *machine_rows; /* likewise */
    int32_t *resource_rows;
    int32_t *item_rows;
    int32_t *resource_parts; /* by row; see jss_parts_of() */
} JssDocument;

JssDocument *jss_document_create(JssHost *host);

/* Appends a row of defaults and returns its cells, which stay put until the table's next row. */
int64_t *jss_document_add(JssDocument *document, JssTable table);

/* The cell for a string. */
int64_t jss_document_name(JssDocument *document, const char *text, size_t length);

/* The same for one that settling needs. Once the document is finished, it has to have it already.
 */
int64_t jss_derived_name(JssDocument *document, const char *text);

/* The family of an item's step on a machine whose lots share their setups; see
 * shop/shared_setups.h. */
int64_t jss_lot_family(JssDocument *document, int64_t item, int64_t step, JssText *scratch);

/* Sets the text column of jss_problems that lies at this offset in JssProblemRow. */
void jss_document_set(JssDocument *document, size_t offset, const char *text);

static inline void jss_document_set_objective(JssDocument *document, JssObjective objective)
{
    jss_document_set(document, offsetof(JssProblemRow, objective), jss_objective_names[objective]);
}

/* Sorts, and refuses what the keys and CHECKs of the SQL tables would. */
void jss_document_finish(JssDocument *document);

/* Finds the jobs, machines, resources and items anew, after rows have been taken out. */
void jss_document_index(JssDocument *document);

static inline const char *jss_document_text(const JssDocument *document, int64_t cell)
{
    return jss_names_text(&document->names, cell);
}

static inline const JssProblemRow *jss_document_settings(const JssDocument *document)
{
    return document->tables[JSS_PROBLEMS].problems;
}

static inline const JssJobRow *jss_document_job(const JssDocument *document, int64_t name)
{
    return &document->tables[JSS_JOBS].jobs[document->job_rows[name]];
}

static inline const JssMachineRow *jss_document_machine(const JssDocument *document, int64_t name)
{
    return &document->tables[JSS_MACHINES].machines[document->machine_rows[name]];
}

static inline const JssResourceRow *jss_document_resource(const JssDocument *document, int64_t name)
{
    return &document->tables[JSS_RESOURCES].resources[document->resource_rows[name]];
}

/* What is taken of a resource counts in parts of one: so many that whoever tends several can share.
 */
static inline int64_t jss_parts_of(const JssDocument *document, int64_t resource)
{
    return document->resource_parts[document->resource_rows[resource]];
}

static inline int64_t jss_capacity_in_parts(const JssDocument *document, int64_t resource)
{
    return jss_document_resource(document, resource)->capacity * jss_parts_of(document, resource);
}

static inline int32_t jss_amount_in_parts(const JssDocument *document, const JssNeedRow *need)
{
    return (int32_t)jss_min(need->amount * jss_parts_of(document, need->resource) / need->tends,
                            INT32_MAX);
}

static inline const JssItemRow *jss_document_item(const JssDocument *document, int64_t name)
{
    return &document->tables[JSS_ITEMS].items[document->item_rows[name]];
}

/*
 * The schedule or the assignments by which running steps get their people. A problem depends on
 * those, so they stay as they were when it was prepared, whatever warm start the document gets.
 */
static inline const JssRows *jss_earlier_rows(const JssDocument *document, JssTable table)
{
    return document->earlier_run ? &document->earlier_run[table - JSS_SCHEDULE]
                                 : &document->tables[table];
}

/* Whether it holds operations side by side, each with a start of its own. */
static inline bool jss_is_station(const JssMachineRow *machine)
{
    return machine->capacity != 1 && !machine->in_batches;
}

/* What a cell of a column `during` says; JSS_DURING_COUNT if it is none of the words. */
JssDuring jss_document_during(const JssDocument *document, int64_t cell);

/* The operation's own family, else its job's, else the job's name. An empty one counts as none. */
int64_t jss_document_family(const JssDocument *document, const JssOperationRow *operation);

static inline bool jss_has_changeovers(const JssDocument *document)
{
    return document->tables[JSS_SETUPS].count + document->tables[JSS_CHANGEOVERS].count > 0;
}

/* The family for a run to store: JSS_NULL in a shop without changeovers. */
static inline int64_t jss_family_to_keep(const JssDocument *document,
                                         const JssOperationRow *operation)
{
    return jss_has_changeovers(document) ? jss_document_family(document, operation) : JSS_NULL;
}

/* A load takes its time however full it is, and so do days at a supplier. */
static inline bool jss_goes_by_pieces(const JssMachineRow *machine)
{
    return !machine->in_batches && machine->capacity != JSS_NULL;
}

/* The time for so many of the pieces, rounded up. */
static inline JssTime jss_time_for_pieces(JssTime ticks, int64_t pieces, int64_t whole)
{
    return (JssTime)(((JssWide)ticks * jss_max(pieces, 0) + whole - 1) / whole);
}

/* The first row of the routing for a job's step, or NULL. */
const JssRoutingRow *jss_routing_of(const JssDocument *document, int64_t job, int64_t step);

/* The reason of a pattern's times off. Each part of a crew has its own, as in jss_shift_reason. */
const char *jss_shift_reason(const JssDocument *document, const JssShiftRow *pattern);

/* The step's row of jss_steps, or one of defaults. */
const JssStepRow *jss_document_step(const JssDocument *document, int64_t job, int64_t step);

/* Reads the next number of a JSS_STEP_LIST's text, and moves past it. False at the end. */
bool jss_next_listed_step(const char **list, int64_t *step);

/* For messages: the row (job "A", step 10) of jss_operations. */
const char *jss_document_describe(const JssDocument *document, JssTable table, const void *row);

/* For messages: step 10 of job "A". */
const char *jss_step_text(const JssDocument *document, int64_t job, int64_t step);

/* For messages too, on the document's clock. Without one, the last two say that they are ticks. */
const char *jss_time_value(const JssDocument *document, JssTime tick);
const char *jss_time_text(const JssDocument *document, JssTime tick);
const char *jss_length_text(const JssDocument *document, JssTime ticks);

/* Fails with: <column> of problem "<name>" <complaint>, and says which row it is. */
_Noreturn void jss_document_refuse(const JssDocument *document, JssErrorCode code, JssTable table,
                                   const void *row, const char *column, const char *complaint,
                                   const char *hint);

#endif

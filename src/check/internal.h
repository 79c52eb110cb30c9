/* What the files behind check.h share. */
#ifndef JSS_CHECK_INTERNAL_H
#define JSS_CHECK_INTERNAL_H

#include <inttypes.h>

#include "base/array.h"
#include "check/check.h"

/* A row's place in its job. */
typedef struct JssCheckedStep {
    const JssStepRow *terms;
    const JssActualRow *actual; /* or NULL */
    int64_t setup_left;         /* if it is being set up on this machine; else JSS_NULL */
    int64_t
        behind; /* the latest end among what an actual follows, and that through other actuals */
    bool has_open_follower;
    JssRange follows;
    int32_t follower; /* the first row that follows it, or JSS_NONE */
    int32_t last_follower;
    JssRange taken;    /* in `taken` */
    int64_t work;      /* by its operation, its team and its load; if running, what is left */
    int64_t setup;     /* its length, once the machines are checked */
    int32_t load;      /* the first row of its load; itself if its machine has none */
    bool lacks_setter; /* which is no fault if it needs no setup */
} JssCheckedStep;

typedef JSS_ARRAY(JssStretch) JssStretches;

/* A row of jss_needs that a step has, from one handover to the next. */
typedef struct JssTaken {
    int32_t row;
    JssStretch stint;
} JssTaken;

typedef struct JssChecker {
    JssHost *host;
    const JssDocument *document;
    const JssRows *plan;
    const JssScheduleRow *rows;
    int32_t *planned;      /* by row: its row of jss_operations, or JSS_NONE */
    int32_t *fixed;        /* by row: that of jss_fixed_operations, unless it has an actual */
    int32_t *waits_for;    /* by row: the move that frees its blocking machine at that instant */
    int64_t *reach;        /* by downtime: the latest end among its machine's downtimes up to it */
    JssCheckedStep *steps; /* by row */
    JSS_ARRAY(int32_t) follows; /* rows */
    const JssRows *assignments;
    JSS_ARRAY(JssTaken) taken;
    JssStretches gone;     /* the times in which all of a resource is absent */
    JssRange *gone_ranges; /* by resource */
    JssStretches pieces;   /* what jss_list_pieces() found last */
    bool *is_family;       /* by name */
    JssWide *longest_into; /* by name: the longest changeover, on the machine that follows */
    int32_t *longest_machines;
    JssVerdict verdict;
    int capacity;
} JssChecker;

void jss_report_violation(JssChecker *checker, JssViolation violation);

#define JSS_REPORT_MISS(checker, row, rule, miss, awaited, ...)                                    \
    jss_report_violation(checker,                                                                  \
                         (JssViolation){(row)->job, (row)->step, (row)->machine, rule,             \
                                        jss_format((checker)->host, __VA_ARGS__), miss, awaited})

#define JSS_REPORT(checker, row, rule, ...)                                                        \
    JSS_REPORT_MISS(checker, row, rule, 0, JSS_NULL, __VA_ARGS__)

static inline const char *jss_checked_name(const JssChecker *checker, int64_t name)
{
    return jss_document_text(checker->document, name);
}

static inline const JssRows *jss_checked_table(const JssChecker *checker, JssTable table)
{
    return &checker->document->tables[table];
}

/* Of a row that has one. */
static inline const JssOperationRow *jss_checked_operation(const JssChecker *checker, int i)
{
    return &jss_checked_table(checker, JSS_OPERATIONS)->operations[checker->planned[i]];
}

static inline bool jss_checked_is_fact(const JssChecker *checker, int i)
{
    return checker->fixed[i] != JSS_NONE || checker->steps[i].actual;
}

static inline bool jss_checked_is_running(const JssChecker *checker, int i)
{
    return checker->steps[i].actual && checker->steps[i].actual->end_time == JSS_NULL;
}

/* From when a running step is planned. */
static inline int64_t jss_checked_resumption(const JssChecker *checker, int i)
{
    return jss_max(checker->rows[i].start_time,
                   jss_document_settings(checker->document)->earliest_start);
}

static inline int64_t jss_saturated(JssWide time)
{
    return time > INT64_MAX ? INT64_MAX : time <= INT64_MIN ? INT64_MIN + 1 : (int64_t)time;
}

static inline const JssNeedRow *jss_taken_need(const JssChecker *checker, int at)
{
    return &jss_checked_table(checker, JSS_NEEDS)->needs[checker->taken.items[at].row];
}

/* check_times.c. Rows of jss_downtimes, among them all of the machine's that meet [from, to). */
JssRange jss_downtimes_near(const JssChecker *checker, int64_t machine, int64_t from, int64_t to);

/* Indexes the downtimes and the absences. */
void jss_index_times_off(JssChecker *checker);

/* Whether all of a resource is absent in a tick. */
bool jss_is_gone(const JssChecker *checker, int64_t resource, int64_t tick);

/* Sets `pieces` to the times between two others in which row i can work, or do its setup. */
void jss_list_pieces(JssChecker *checker, int i, bool is_setup, int64_t from, int64_t to);

/* Their ticks; negative if the times are the wrong way round. */
JssWide jss_checked_work(JssChecker *checker, int i, bool is_setup, int64_t from, int64_t to);

/* check_needs.c: finds each row's team, its load and its work. It comes before all that follows. */
void jss_check_needs(JssChecker *checker);

/* The same file, after the machines: no more is taken of a resource than there is. */
void jss_check_resources(JssChecker *checker);

/* check_steps.c: each row against its own rules, its job's and the precedences. */
void jss_check_steps(JssChecker *checker);

/* check_actuals.c: each actual's row, and the work that is left of those that are running. */
void jss_check_actuals(JssChecker *checker);

/* check_machines.c: queues, stations and swaps. */
void jss_check_machines(JssChecker *checker);

/* check_changeovers.c */
typedef struct JssCheckedChangeover {
    JssWide duration;
    JssWide cost;
    int64_t from;
    bool is_forbidden;
} JssCheckedChangeover;

void jss_index_families(JssChecker *checker);
JssCheckedChangeover jss_checked_changeover(JssChecker *checker, int64_t machine, int64_t from,
                                            int64_t to);

/* check_material.c */
void jss_check_material(JssChecker *checker);

#endif

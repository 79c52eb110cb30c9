/* What the files behind brute_force.h share. */
#ifndef JSS_TEST_TRIAL_H
#define JSS_TEST_TRIAL_H

#include "support/brute_force.h"

#define KNOWN_TICKS 512
#define MAX_ROWS 12
#define MAX_MACHINES 8
#define MAX_NEEDS 4 /* of a row */

typedef enum Phase {
    WORK,
    SETUP
} Phase;

/* All the decisions of a schedule, and its rows with the least times that those allow. */
typedef struct Trial {
    const JssDocument *document;
    const bool *is_family; /* by name */
    JssRows plan;
    const JssOperationRow *operations[MAX_ROWS];
    const JssFixedRow *fixed[MAX_ROWS];
    const JssStepRow *terms[MAX_ROWS];
    bool follows[MAX_ROWS][MAX_ROWS];  /* the first row follows the second */
    bool descends[MAX_ROWS][MAX_ROWS]; /* directly or not */
    bool awaits[MAX_ROWS][MAX_ROWS];   /* on a station, it comes once the second is gone */
    int followers[MAX_ROWS];           /* one of each row's, or JSS_NONE */
    int round_count;
    int queues[MAX_MACHINES][MAX_ROWS];
    int lengths[MAX_MACHINES];

    bool has_teams;
    int64_t *presences; /* by name and tick, up to KNOWN_TICKS; JSS_NULL until it is asked for */
    const JssNeedRow *taken[MAX_ROWS][MAX_NEEDS + 1]; /* ends with NULL */
    int loads[MAX_ROWS];                              /* the first row of its load */
    JssSpan beginnings[MAX_ROWS][2];                  /* by phase: its first and its last */
    JssRows assignments;
    int64_t tries_left;

    Optimum optimum;
} Trial;

static inline const JssMachineRow *machine_of(const Trial *trial, int i)
{
    return jss_document_machine(trial->document, trial->plan.schedule[i].machine);
}

static inline int64_t first_free(const Trial *trial, const JssMachineRow *machine)
{
    return jss_max(machine->available_from, jss_document_settings(trial->document)->earliest_start);
}

/* trial_times.c. How much of a resource is there. */
int64_t present_at(const Trial *trial, int64_t resource, int64_t time);

/* Whether row i has the resource of one of its needs, for which phase; JSS_NONE if not. */
int phase_that_takes(const Trial *trial, int i, const JssNeedRow *need, int64_t time);

/* Finds the least times and completes the rows. Returns false if there are none. */
bool time_trial(Trial *trial);

#endif

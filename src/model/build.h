/* The stages of jss_problem_build(), in the order they run. Only src/model includes this. */
#ifndef JSS_MODEL_BUILD_H
#define JSS_MODEL_BUILD_H

#include "base/array.h"
#include "model/problem.h"

typedef struct JssBuild {
    JssHost *host;
    const JssDocument *document;
    JssRoutes routes;
    bool keeps_all; /* for jss_problem_of_routes() */
    JssProblem *problem;
    int32_t *job_numbers; /* by row of jss_jobs; JSS_NONE for a finished job */
    int32_t *op_numbers;  /* by step of the routes; JSS_NONE for a fact */
} JssBuild;

/* The step's fact, if it is folded away. */
static inline const JssFact *jss_folded(const JssBuild *build, int step)
{
    return build->keeps_all ? NULL : build->routes.steps[step].fact;
}

/* Whether any operation follows the step. */
static inline bool jss_is_followed(const JssBuild *build, int step)
{
    return build->keeps_all ? build->routes.steps[step].follower_count > 0
                            : build->routes.steps[step].has_open_follower;
}

/* The latest end among the job's facts, or JSS_NULL. */
JssTime jss_fixed_end(const JssBuild *build, int job_row);

/* Whether the job gets a closing operation. */
bool jss_needs_closing(const JssBuild *build, int job_row);

void jss_build_transports(JssProblem *problem, const JssDocument *document);

/* The jobs, their operations and their choices. */
void jss_build_jobs(JssBuild *build);

/* Setups that have begun: what is left of them, and whom they keep off their machines. */
void jss_credit_setups(const JssBuild *build);
void jss_reserve_for_setups(const JssBuild *build);

/* The links, and the order that agrees with them. */
void jss_build_links(const JssBuild *build);

typedef struct JssOpArc {
    int32_t before;
    int32_t after;
    JssTime lag;
    bool is_route;
} JssOpArc;

typedef JSS_ARRAY(JssOpArc) JssArcs;

/* For a copy that has its own operations and links. Its present arcs are added to the new ones. */
void jss_add_links(JssHost *host, JssProblem *problem, JssArcs *arcs);

/* Raises the `earliest` of op's choices. */
void jss_delay_op(JssProblem *problem, int op, JssTime earliest);

/* Adds the features that follow from the choices, the links and the holds. */
void jss_note_features(JssHost *host, JssProblem *problem);

/* The items and the flows. It makes the order a sequence, if it finds one. */
void jss_build_stock(const JssBuild *build);

/* What each choice needs, and its least duration. */
void jss_build_needs(const JssBuild *build);

/* rosters.c. Equal rosters are kept once. */
typedef struct JssRosterBook {
    const JssDocument *document;
    JssProblem *problem;
    bool *leaves;   /* by resource: it will be wholly absent at some time */
    int32_t *slots; /* a hash table of the rosters */
    int slot_count;
} JssRosterBook;

JssRosterBook jss_open_roster_book(const JssDocument *document, JssProblem *problem);

/* Whether it may be on a roster with others. */
bool jss_can_stand_in(const JssDocument *document, const JssCandidate *candidate);

/* For a need in which those who can stand in for each other are neighbours. */
void jss_draw_up_rosters(JssRosterBook *book, JssNeed *need);

/* The first follows the resources, and the second the setups. */
void jss_build_roster_calendars(JssHost *host, JssProblem *problem);
void jss_make_room_for_handovers(JssHost *host, JssProblem *problem);

/* The resources that are needed, with their absences. It follows the machines' calendars. */
void jss_build_resources(const JssBuild *build);

/* Refuses needs that can never be met, and finds a first team for each set of them. */
void jss_staff_needs(const JssBuild *build);

/* Sets the horizon, or refuses a problem that could run past JSS_MAX_TIME. */
void jss_build_horizon(const JssBuild *build);

/* Sets due times, weights and the value unit, or refuses a problem whose values could overflow. */
void jss_build_objective(const JssBuild *build);

void jss_build_setups(JssProblem *problem, const JssDocument *document);

#endif

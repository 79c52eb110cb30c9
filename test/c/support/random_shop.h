/* Seeded random problems in which every rule of the model can meet every other. */
#ifndef JSS_TEST_RANDOM_SHOP_H
#define JSS_TEST_RANDOM_SHOP_H

#include "support/fixture.h"

typedef struct ShopShape {
    int jobs; /* each of these at most */
    int steps;
    int machines;
    int operations;
    JssFeatures without; /* to leave out */
    JssFeatures with;    /* and those to draw in every shop */
    bool has_identical_machines;
    bool has_teams;    /* whether it may have people, tools and ovens */
    bool has_material; /* of which there may be too little */
    bool has_bans;     /* forbidden changeovers, which may rule out every schedule */
    bool has_actuals;  /* which contradict the routes and each other freely */
    int64_t scale;     /* multiplies every time; 0 means 1 */
} ShopShape;

/* Small enough to enumerate. */
#define TINY_SHOP ((ShopShape){.jobs = 4, .steps = 3, .machines = 3, .operations = 7})
#define SMALL_SHOP ((ShopShape){.jobs = 14, .steps = 6, .machines = 5, .operations = 70})

#define TINY_TEAM_SHOP                                                                             \
    ((ShopShape){.jobs = 4, .steps = 2, .machines = 3, .operations = 4, .has_teams = true})

static inline ShopShape with_teams(ShopShape shape)
{
    shape.has_teams = true;
    return shape;
}

static inline ShopShape with_material(ShopShape shape)
{
    shape.has_material = true;
    return shape;
}

static inline ShopShape with_actuals(ShopShape shape)
{
    shape.has_actuals = true;
    return shape;
}

/* The shape without the rules of real routings. */
static inline ShopShape classic(ShopShape shape)
{
    shape.without |= ~JSS_CLASSIC_FEATURES;
    return shape;
}

/* With either of these a shop may have no schedule, however long it takes. */
#define MAY_DEADLOCK (JSS_HAS_HOLDS | JSS_HAS_BLOCKED_JOINS)

/* Without the orders whose material can never be had. */
JssDocument *random_shop(JssHost *host, int seed, ShopShape shape);

/* With them. */
JssDocument *whole_random_shop(JssHost *host, int seed, ShopShape shape);

/* A job shop from the generator of Taillard (1993). `machine_cells` follow each machine's name. */
JssDocument *taillard_shop(JssHost *host, int jobs, int machines, int32_t time_seed,
                           int32_t machine_seed, const char *problem_cells,
                           const char *machine_cells);

/* The same, not yet finished. Its jobs are J000 and so on, and its machines M00. */
JssDocument *open_taillard_shop(JssHost *host, int jobs, int machines, int32_t time_seed,
                                int32_t machine_seed, const char *problem_cells,
                                const char *machine_cells);

#endif

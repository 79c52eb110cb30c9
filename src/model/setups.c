/*
 * Setups. A machine gets a matrix over the families that can run on it, unless that would be much
 * larger than the rules it is made from; then the rules are searched each time, and a service has
 * JSS_NONE as its setup_row.
 */
#include "model/build.h"

#define MACHINE_CELLS_PER_RULE 4
#define MACHINE_CELLS_FOR_FREE 16384
#define TOTAL_CELLS_PER_RULE 16
#define TOTAL_CELLS_FOR_FREE 262144

enum {
    UNNAMED, /* the class of every family that no rule names, and that has no attributes */
    SERVICE,
    FIRST_NAMED
};

/* The rows and columns of one machine's matrix. */
typedef struct Classes {
    const bool *is_family; /* these three by name */
    bool *is_named;
    int32_t *of_family;     /* UNNAMED unless the family has a class on this machine */
    int32_t *families;      /* by class */
    int32_t *population;    /* by class: its choices, the initial one included */
    JssTime *after_service; /* by class, if the machine has services */
    int count;
} Classes;

static void note_rule(JssProblem *problem, int64_t duration, int64_t cost, int times)
{
    JssSetup *dearest = &problem->dearest_changeover;
    JssSetup *grain = &problem->changeover_grain;

    cost /= problem->value_unit;
    *dearest = (JssSetup){jss_max(dearest->duration, duration * times),
                          jss_max(dearest->cost, cost * times)};
    *grain = (JssSetup){jss_common_divisor(grain->duration, duration),
                        jss_common_divisor(grain->cost, cost)};
}

/* With any operation to plan, the horizon and the objective have refused what would overflow. */
static void read_rules(JssProblem *problem, const JssDocument *document, bool *is_named)
{
    const JssChangeovers *all = &problem->changeovers;
    int most_traits = jss_most_traits(document);

    problem->changeovers = jss_changeovers(document);
    for (int i = 0; i < all->setups.count && problem->op_count > 0; i++) {
        const JssSetupRow *rule = &all->setups.setups[i];

        if (rule->from_family != JSS_NULL)
            is_named[rule->from_family] = true;
        is_named[rule->to_family] = true;
        note_rule(problem, rule->duration, rule->cost, 1);
        jss_work(document->host, 4);
    }
    for (int i = 0; i < all->rules.count && problem->op_count > 0; i++, jss_work(document->host, 4))
        note_rule(problem, all->rules.changeovers[i].duration, all->rules.changeovers[i].cost,
                  most_traits);
    for (int i = 0; i < all->families.count && all->rules.count > 0; i++)
        is_named[all->families.families[i].family] = true;
}

static JssSetup in_units(const JssProblem *problem, JssChangeover changeover)
{
    JssValue cost = changeover.cost == 0 ? 0 : (JssValue)(changeover.cost / problem->value_unit);

    return (JssSetup){
        (JssTime)changeover.duration,
        changeover.is_forbidden && problem->ban_cost != JSS_NO_VALUE ? problem->ban_cost : cost};
}

static int classify(Classes *classes, int family)
{
    if (family == JSS_NONE)
        return UNNAMED;
    if (!classes->is_named[family])
        return classes->is_family[family] ? UNNAMED : SERVICE;
    if (classes->of_family[family] == UNNAMED) {
        classes->families[classes->count] = family;
        classes->population[classes->count] = 0;
        classes->of_family[family] = classes->count++;
    }
    return classes->of_family[family];
}

/* Leaves each of the machine's choices with its class in setup_column. */
static void classify_machine(JssProblem *problem, const JssMachine *machine, Classes *classes)
{
    for (int c = FIRST_NAMED; c < classes->count; c++)
        classes->of_family[classes->families[c]] = UNNAMED;
    classes->count = FIRST_NAMED;
    classes->population[UNNAMED] = classes->population[SERVICE] = 0;
    for (int u = machine->users.first; u <= machine->users.end; u++) {
        JssChoice *choice =
            &problem->choices[u < machine->users.end ? problem->users[u] : machine->initial];

        choice->setup_column = classify(classes, choice->family);
        classes->population[choice->setup_column]++;
    }
}

/* A row from any other family matches after a service too. */
static void time_services(JssHost *host, const JssProblem *problem, const JssMachine *machine,
                          const Classes *classes)
{
    for (int to = FIRST_NAMED; to < classes->count && classes->population[SERVICE] > 0; to++) {
        int family = classes->families[to];
        JssChangeover listed =
            jss_changeover(&problem->changeovers, machine->name, JSS_NONE, family);

        classes->after_service[to] =
            (JssTime)(listed.is_listed ? listed.duration
                                       : jss_longest_changeover(host, &problem->changeovers,
                                                                machine->name, family));
    }
}

static void apply_rows(JssHost *host, const JssProblem *problem, JssRange range,
                       const Classes *classes, int skipped_class, JssSetup *matrix_row)
{
    for (int i = range.first; i < range.end; i++) {
        const JssSetupRow *row = &problem->changeovers.setups.setups[i];
        int to = classes->of_family[row->to_family];

        if (to != UNNAMED && to != skipped_class)
            matrix_row[to] =
                in_units(problem, (JssChangeover){row->duration, row->cost, row->forbidden, true});
    }
    jss_work(host, 16 + range.end - range.first);
}

/* Applies the rules from the weakest match to the strongest, so that the strongest remains. */
static void fill_matrix(JssHost *host, const JssProblem *problem, const JssMachine *machine,
                        const Classes *classes, JssSetup *matrix)
{
    const JssRows *rows = &problem->changeovers.setups;
    const int64_t scopes[] = {JSS_NULL, machine->name};
    JssChangeovers by_attribute = problem->changeovers;

    by_attribute.setups.count = 0;
    for (int from = 0; from < classes->count; from++) {
        JssSetup *row = matrix + (size_t)from * (size_t)classes->count;

        for (int to = FIRST_NAMED;
             to < classes->count && from >= FIRST_NAMED && by_attribute.rules.count > 0;
             to++, jss_work(host, 8))
            row[to] =
                in_units(problem, jss_changeover(&by_attribute, machine->name,
                                                 classes->families[from], classes->families[to]));
        for (int to = FIRST_NAMED;
             to < classes->count && from == SERVICE && classes->population[SERVICE] > 0; to++)
            row[to].duration = classes->after_service[to];
        for (int s = 0; s < JSS_LENGTH(scopes); s++)
            apply_rows(host, problem, jss_rows_range(rows, JSS_KEY(scopes[s], JSS_NULL)), classes,
                       from, row);
        for (int s = 0; s < JSS_LENGTH(scopes) && from >= FIRST_NAMED; s++)
            apply_rows(host, problem,
                       jss_rows_range(rows, JSS_KEY(scopes[s], classes->families[from])), classes,
                       UNNAMED, row);
    }
}

static void note_setup(JssProblem *problem, const JssMachine *machine, JssSetup setup)
{
    if (setup.duration > 0)
        problem->features |=
            JSS_HAS_SETUP_TIMES | (machine->blocking ? JSS_HAS_BLOCKING_SETUPS : 0);
    if (setup.cost > 0)
        problem->features |= JSS_HAS_SETUP_COSTS;
    if (jss_is_forbidden(problem, setup))
        problem->features |= JSS_HAS_FORBIDDEN;
}

/* Points the machine's choices into its matrix, and finds the least setup into each. */
static void use_matrix(JssHost *host, JssProblem *problem, const JssMachine *machine,
                       const Classes *classes, int offset)
{
    JssMark mark = jss_mark(host);
    JssSetup *least = JSS_NEW(host, JssSetup, classes->count);
    JssTime *later = JSS_NEW(host, JssTime, classes->count);
    JssChoice *initial = &problem->choices[machine->initial];

    for (int to = FIRST_NAMED; to < classes->count; to++) {
        least[to] = (JssSetup){INT64_MAX, INT64_MAX};
        later[to] = JSS_NEVER;
        for (int from = 0; from < classes->count; from++) {
            JssSetup setup = problem->setups[offset + from * classes->count + to];

            if (classes->population[from] <= (from == to))
                continue;
            least[to].duration = jss_min(least[to].duration, setup.duration);
            least[to].cost = jss_min(least[to].cost, setup.cost);
            if (classes->population[from] > (from == to) + (from == initial->setup_column))
                later[to] = jss_min(later[to], setup.duration);
            note_setup(problem, machine, setup);
        }
        least[to].cost = jss_is_forbidden(problem, least[to]) ? 0 : least[to].cost;
        jss_work(host, classes->count);
    }
    initial->setup_row = offset + initial->setup_column * classes->count;
    for (int u = machine->users.first; u < machine->users.end; u++) {
        JssChoice *choice = &problem->choices[problem->users[u]];

        choice->setup_row = offset + choice->setup_column * classes->count;
        if (machine->kind == JSS_BATCH) /* Its load may have paid for the changeover. */
            continue;
        problem->least_setups[problem->users[u]] = least[choice->setup_column];
        problem->later_setups[problem->users[u]] =
            later[choice->setup_column] == JSS_NEVER ? 0 : later[choice->setup_column];
    }
    jss_free_since(host, mark);
}

/* The rows that apply to one machine: those for any, and its own. */
typedef struct Scopes {
    JssRange setups[2];
    JssRange rules[2];
    int64_t count;
} Scopes;

static Scopes find_scopes(const JssChangeovers *changeovers, const JssMachine *machine)
{
    Scopes scopes = {0};

    for (int s = 0; s < 2; s++) {
        int64_t name = s == 0 ? JSS_NULL : machine->name;

        scopes.setups[s] = jss_rows_range(&changeovers->setups, JSS_KEY(name));
        scopes.rules[s] = jss_rows_range(&changeovers->rules, JSS_KEY(name));
        scopes.count += scopes.setups[s].end - scopes.setups[s].first + scopes.rules[s].end -
                        scopes.rules[s].first;
    }
    return scopes;
}

static void use_rules(JssHost *host, JssProblem *problem, const JssMachine *machine,
                      const Classes *classes, const Scopes *scopes)
{
    const JssChangeovers *all = &problem->changeovers;

    for (int u = machine->users.first; u <= machine->users.end; u++) {
        int c = u < machine->users.end ? problem->users[u] : machine->initial;
        JssChoice *choice = &problem->choices[c];

        if (c != machine->initial && choice->setup_column >= FIRST_NAMED)
            problem->choice_terms[c].after_service = classes->after_service[choice->setup_column];
        choice->setup_row = choice->setup_column == SERVICE ? JSS_NONE : 0;
        choice->setup_column = JSS_NONE;
    }
    for (int s = 0; s < 2; s++) {
        for (const JssSetupRow *row = all->setups.setups + scopes->setups[s].first;
             row < all->setups.setups + scopes->setups[s].end; row++, jss_work(host, 1))
            note_setup(
                problem, machine,
                in_units(problem, (JssChangeover){row->duration, row->cost, row->forbidden, true}));
        for (int i = scopes->rules[s].first; i < scopes->rules[s].end; i++, jss_work(host, 1)) {
            const JssChangeoverRow *row = &all->rules.changeovers[i];

            if (all->families.count > 0)
                note_setup(problem, machine,
                           in_units(problem, (JssChangeover){row->duration, row->cost,
                                                             row->forbidden, true}));
        }
    }
}

/* A choice with a setup or a cost of its own, or one that has begun on its machine, leaves the
 * quick way through jss_setup(). */
static void add_own_setups(JssProblem *problem, const JssDocument *document)
{
    for (int c = 0; c < problem->choice_count; c++) {
        JssChoice *choice = &problem->choices[c];
        JssChoiceTerms *terms = &problem->choice_terms[c];
        const JssMachine *machine = &problem->machines[choice->machine];

        terms->setup_column = choice->setup_column;
        if (choice->row != JSS_NONE)
            terms->own.cost =
                document->tables[JSS_OPERATIONS].operations[choice->row].cost / problem->value_unit;
        jss_work(document->host, 1);
        if (terms->own.duration == 0 && terms->own.cost == 0 && machine->changeover_left < 0)
            continue;
        choice->setup_column = JSS_NONE;
        if (machine->changeover_left >= 0 &&
            choice->family == problem->choices[machine->initial].family)
            problem->least_setups[c] = (JssSetup){0, 0};
        problem->least_setups[c].duration += terms->own.duration;
        problem->least_setups[c].cost += terms->own.cost;
        problem->later_setups[c] += terms->own.duration;
        note_setup(problem, machine,
                   (JssSetup){terms->own.duration + terms->lost_setup +
                                  jss_max(0, machine->changeover_left),
                              0});
        if (terms->own.cost > 0)
            problem->features |= JSS_HAS_OWN_COSTS;
    }
}

void jss_build_setups(JssProblem *problem, const JssDocument *document)
{
    JssHost *host = document->host;
    const JssChangeovers *all = &problem->changeovers;
    int name_count = document->names.count;
    Classes classes = {.is_named = JSS_NEW(host, bool, name_count)};
    int capacity = 1;

    read_rules(problem, document, classes.is_named);
    problem->least_setups = JSS_NEW(host, JssSetup, problem->choice_count);
    problem->later_setups = JSS_NEW(host, JssTime, problem->choice_count);
    problem->setups = JSS_NEW(host, JssSetup, capacity);
    problem->setup_count = 1; /* row 0 and column 0 give no setup, for machines without rules */

    JssMark mark = jss_mark(host);
    int64_t budget = (int64_t)TOTAL_CELLS_PER_RULE * (all->setups.count + all->rules.count) +
                     TOTAL_CELLS_FOR_FREE;

    classes.is_family = jss_find_families(document);
    classes.of_family = JSS_NEW(host, int32_t, name_count);
    classes.families = JSS_NEW(host, int32_t, name_count + FIRST_NAMED);
    classes.population = JSS_NEW(host, int32_t, name_count + FIRST_NAMED);
    classes.after_service = JSS_NEW(host, JssTime, name_count + FIRST_NAMED);
    for (int m = 0; m < document->tables[JSS_MACHINES].count; m++) {
        JssMachine *machine = &problem->machines[m];

        machine->name = (int32_t)document->tables[JSS_MACHINES].machines[m].machine;

        Scopes scopes = find_scopes(all, machine);

        jss_work(host, 64 + machine->users.end - machine->users.first);
        if (scopes.count == 0 || jss_range_is_empty(machine->users) || !jss_takes_turns(machine))
            continue;
        classify_machine(problem, machine, &classes);
        time_services(host, problem, machine, &classes);

        int64_t cells = (int64_t)classes.count * classes.count;
        int offset = problem->setup_count;

        if (cells > MACHINE_CELLS_PER_RULE * scopes.count + MACHINE_CELLS_FOR_FREE ||
            offset + cells > budget) {
            use_rules(host, problem, machine, &classes, &scopes);
            continue;
        }
        problem->setup_count += (int)cells;
        if (problem->setup_count > capacity) {
            capacity = problem->setup_count + problem->setup_count / 2;
            problem->setups = jss_resize(host, problem->setups, (size_t)capacity, sizeof(JssSetup));
        }
        fill_matrix(host, problem, machine, &classes, problem->setups + offset);
        use_matrix(host, problem, machine, &classes, offset);
    }
    add_own_setups(problem, document);
    jss_free_since(host, mark);
}

static JssSetup search_rules(const JssProblem *problem, const JssChoice *from, int to)
{
    const JssChoice *next = &problem->choices[to];
    JssSetup setup = in_units(problem, jss_changeover(&problem->changeovers,
                                                      problem->machines[next->machine].name,
                                                      from->family, next->family));

    if (from->setup_row == JSS_NONE)
        setup.duration = problem->choice_terms[to].after_service;
    return setup;
}

JssSetup jss_unusual_setup(const JssProblem *problem, int from, int to)
{
    const JssChoiceTerms *terms = &problem->choice_terms[to];
    JssSetup changeover =
        terms->setup_column == JSS_NONE
            ? search_rules(problem, &problem->choices[from], to)
            : problem->setups[problem->choices[from].setup_row + terms->setup_column];
    const JssMachine *machine = &problem->machines[problem->choices[to].machine];

    if (from != machine->initial) {
        changeover.duration += terms->lost_setup;
    } else if (machine->changeover_left >= 0) {
        if (problem->choices[from].family == problem->choices[to].family)
            changeover = (JssSetup){0, 0};
        changeover.duration += machine->changeover_left;
    }
    return (JssSetup){changeover.duration + terms->own.duration, changeover.cost + terms->own.cost};
}

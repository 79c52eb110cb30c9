/*
 * Setups. A machine gets a matrix over the families that can run on it, unless that would be much
 * larger than the rules it is made from; then the rules are searched each time.
 */
#include "model/build.h"

#define MACHINE_CELLS_PER_RULE 4
#define MACHINE_CELLS_FOR_FREE 16384
#define TOTAL_CELLS_PER_RULE 16
#define TOTAL_CELLS_FOR_FREE 262144

/*
 * The rows and columns of one machine's matrix. Class 0 is every family that no rule names, so
 * jobs that are their own family cost nothing unless they have rules.
 */
typedef struct Classes {
    bool *is_named;      /* by family */
    int32_t *of_family;  /* 0 unless the family has a class on this machine */
    int32_t *families;   /* by class */
    int32_t *population; /* by class: its choices, the initial one included */
    int count;
} Classes;

static void copy_rules(JssProblem *problem, const JssDocument *document, bool *is_named)
{
    const JssRows *rows = &document->tables[JSS_SETUPS];

    problem->setup_rules = jss_rows_create(document->host, JSS_SETUPS, rows->count);
    problem->setup_rules.count = rows->count;
    for (int i = 0; i < rows->count; i++) {
        JssSetupRow rule = rows->setups[i];

        if (rule.machine != JSS_NULL)
            rule.machine = document->machine_rows[rule.machine];
        if (rule.from_family != JSS_NULL)
            is_named[rule.from_family] = true;
        is_named[rule.to_family] = true;
        rule.cost /= problem->value_unit;
        problem->setup_rules.setups[i] = rule;
        jss_work(document->host, 2);
    }
}

static int classify(Classes *classes, int family)
{
    if (family == JSS_NONE || !classes->is_named[family])
        return 0;
    if (classes->of_family[family] == 0) {
        classes->families[classes->count] = family;
        classes->population[classes->count] = 0;
        classes->of_family[family] = classes->count++;
    }
    return classes->of_family[family];
}

/* Leaves each of the machine's choices with its class in setup_column. */
static void classify_machine(JssProblem *problem, const JssMachine *machine, Classes *classes)
{
    for (int c = 1; c < classes->count; c++)
        classes->of_family[classes->families[c]] = 0;
    classes->count = 1;
    classes->population[0] = 0;
    for (int u = machine->users.first; u <= machine->users.end; u++) {
        JssChoice *choice =
            &problem->choices[u < machine->users.end ? problem->users[u] : machine->initial];

        choice->setup_column = classify(classes, choice->family);
        classes->population[choice->setup_column]++;
    }
}

static void apply_rules(JssHost *host, const JssRows *rules, JssRange range, const Classes *classes,
                        int skipped_class, JssSetup *matrix_row)
{
    for (int i = range.first; i < range.end; i++) {
        const JssSetupRow *rule = &rules->setups[i];
        int to = classes->of_family[rule->to_family];

        if (to != 0 && to != skipped_class)
            matrix_row[to] = (JssSetup){rule->duration, rule->cost};
    }
    jss_work(host, 16 + range.end - range.first);
}

/* Applies the rules from the weakest match to the strongest, so that the strongest remains. */
static void fill_matrix(JssHost *host, const JssRows *rules, int machine, const Classes *classes,
                        JssSetup *matrix)
{
    const int64_t scopes[] = {JSS_NULL, machine};

    for (int from = 0; from < classes->count; from++) {
        JssSetup *row = matrix + (size_t)from * (size_t)classes->count;

        for (int s = 0; s < JSS_LENGTH(scopes); s++)
            apply_rules(host, rules, jss_rows_range(rules, JSS_KEY(scopes[s], JSS_NULL)), classes,
                        from, row);
        for (int s = 0; s < JSS_LENGTH(scopes) && from > 0; s++)
            apply_rules(host, rules,
                        jss_rows_range(rules, JSS_KEY(scopes[s], classes->families[from])), classes,
                        0, row);
    }
}

static void note_setup(JssProblem *problem, const JssMachine *machine, JssSetup setup)
{
    if (setup.duration > 0)
        problem->features |=
            JSS_HAS_SETUP_TIMES | (machine->blocking ? JSS_HAS_BLOCKING_SETUPS : 0);
    if (setup.cost > 0)
        problem->features |= JSS_HAS_SETUP_COSTS;
}

/* Points the machine's choices into its matrix, and finds the least setup into each. */
static void use_matrix(JssHost *host, JssProblem *problem, const JssMachine *machine,
                       const Classes *classes, int offset)
{
    JssMark mark = jss_mark(host);
    JssSetup *least = JSS_NEW(host, JssSetup, classes->count);
    JssTime *later = JSS_NEW(host, JssTime, classes->count);
    JssChoice *initial = &problem->choices[machine->initial];

    for (int to = 1; to < classes->count; to++) {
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

static void use_rules(JssHost *host, JssProblem *problem, const JssMachine *machine,
                      const JssRange ranges[2])
{
    for (int u = machine->users.first; u < machine->users.end; u++)
        problem->choices[problem->users[u]].setup_column = JSS_NONE;
    for (int r = 0; r < 2; r++)
        for (int i = ranges[r].first; i < ranges[r].end; i++) {
            const JssSetupRow *rule = &problem->setup_rules.setups[i];

            note_setup(problem, machine, (JssSetup){rule->duration, rule->cost});
            jss_work(host, 1);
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
    const JssRows *rules = &problem->setup_rules;
    Classes classes = {.is_named = JSS_NEW(host, bool, document->names.count)};
    int capacity = 1;

    copy_rules(problem, document, classes.is_named);
    problem->least_setups = JSS_NEW(host, JssSetup, problem->choice_count);
    problem->later_setups = JSS_NEW(host, JssTime, problem->choice_count);
    problem->setups = JSS_NEW(host, JssSetup, capacity);
    problem->setup_count = 1; /* row 0 and column 0 give no setup, for machines without rules */

    JssMark mark = jss_mark(host);
    int64_t budget = (int64_t)TOTAL_CELLS_PER_RULE * rules->count + TOTAL_CELLS_FOR_FREE;

    classes.of_family = JSS_NEW(host, int32_t, document->names.count);
    classes.families = JSS_NEW(host, int32_t, document->names.count + 1);
    classes.population = JSS_NEW(host, int32_t, document->names.count + 1);
    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachine *machine = &problem->machines[m];
        JssRange ranges[] = {jss_rows_range(rules, JSS_KEY(JSS_NULL)),
                             jss_rows_range(rules, JSS_KEY(m))};
        int64_t rule_count = ranges[0].end - ranges[0].first + ranges[1].end - ranges[1].first;

        jss_work(host, 32 + machine->users.end - machine->users.first);
        if (rule_count == 0 || jss_range_is_empty(machine->users) || !jss_takes_turns(machine))
            continue;
        classify_machine(problem, machine, &classes);

        int64_t cells = (int64_t)classes.count * classes.count;
        int offset = problem->setup_count;

        if (cells > MACHINE_CELLS_PER_RULE * rule_count + MACHINE_CELLS_FOR_FREE ||
            offset + cells > budget) {
            use_rules(host, problem, machine, ranges);
            continue;
        }
        problem->setup_count += (int)cells;
        if (problem->setup_count > capacity) {
            capacity = problem->setup_count + problem->setup_count / 2;
            problem->setups = jss_resize(host, problem->setups, (size_t)capacity, sizeof(JssSetup));
        }
        fill_matrix(host, rules, m, &classes, problem->setups + offset);
        use_matrix(host, problem, machine, &classes, offset);
    }
    add_own_setups(problem, document);
    jss_free_since(host, mark);
}

JssSetup jss_dearest_setup(const JssProblem *problem)
{
    JssSetup dearest = {0, 0};

    for (int i = 0; i < problem->setup_rules.count; i++) {
        dearest.duration = jss_max(dearest.duration, problem->setup_rules.setups[i].duration);
        dearest.cost = jss_max(dearest.cost, problem->setup_rules.setups[i].cost);
    }
    return dearest;
}

JssSetup jss_search_setup_rules(const JssProblem *problem, const JssChoice *from,
                                const JssChoice *to)
{
    const int64_t keys[][3] = {{to->machine, from->family, to->family},
                               {JSS_NULL, from->family, to->family},
                               {to->machine, JSS_NULL, to->family},
                               {JSS_NULL, JSS_NULL, to->family}};
    int key_count = from->family == to->family ? 2 : 4;

    for (int k = 0; k < key_count; k++) {
        int row = jss_rows_find(&problem->setup_rules, keys[k], 3);

        if (row != JSS_NONE)
            return (JssSetup){problem->setup_rules.setups[row].duration,
                              problem->setup_rules.setups[row].cost};
    }
    return (JssSetup){0, 0};
}

JssSetup jss_unusual_setup(const JssProblem *problem, int from, int to)
{
    const JssChoiceTerms *terms = &problem->choice_terms[to];
    JssSetup changeover =
        terms->setup_column == JSS_NONE
            ? jss_search_setup_rules(problem, &problem->choices[from], &problem->choices[to])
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

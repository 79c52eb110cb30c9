/* The checker's own reading of jss_setups, jss_families and jss_changeovers. */
#include "check/internal.h"

static void note_family(JssChecker *checker, int64_t cell)
{
    if (cell != JSS_NULL)
        checker->is_family[cell] = true;
    jss_work(checker->host, 1);
}

void jss_index_families(JssChecker *checker)
{
    const JssRows *tables = checker->document->tables;
    int name_count = checker->document->names.count;

    if (!jss_has_changeovers(checker->document))
        return;
    checker->is_family = JSS_NEW(checker->host, bool, name_count);
    checker->longest_into = JSS_NEW(checker->host, JssWide, name_count);
    checker->longest_machines = jss_alloc_indexes(checker->host, name_count);
    for (int i = 0; i < tables[JSS_SETUPS].count; i++) {
        note_family(checker, tables[JSS_SETUPS].setups[i].from_family);
        note_family(checker, tables[JSS_SETUPS].setups[i].to_family);
    }
    for (int i = 0; i < tables[JSS_FAMILIES].count; i++)
        note_family(checker, tables[JSS_FAMILIES].families[i].family);
    for (int i = 0; i < tables[JSS_JOBS].count; i++)
        note_family(checker, tables[JSS_JOBS].jobs[i].family);
    for (int i = 0; i < tables[JSS_OPERATIONS].count; i++)
        note_family(checker, tables[JSS_OPERATIONS].operations[i].family);
    for (int i = 0; i < tables[JSS_MACHINES].count; i++)
        if (tables[JSS_MACHINES].machines[i].family_since == JSS_NULL)
            note_family(checker, tables[JSS_MACHINES].machines[i].initial_family);
}

static const JssSetupRow *find_setup(const JssChecker *checker, int64_t machine, int64_t from,
                                     int64_t to)
{
    const JssRows *setups = jss_checked_table(checker, JSS_SETUPS);
    int row = jss_rows_find(setups, JSS_KEY(machine, from, to));

    if (row == JSS_NONE)
        row = jss_rows_find(setups, JSS_KEY(JSS_NULL, from, to));
    if (row == JSS_NONE && from != to)
        row = jss_rows_find(setups, JSS_KEY(machine, JSS_NULL, to));
    if (row == JSS_NONE && from != to)
        row = jss_rows_find(setups, JSS_KEY(JSS_NULL, JSS_NULL, to));
    return row == JSS_NONE ? NULL : &setups->setups[row];
}

static const JssChangeoverRow *find_change(const JssChecker *checker, int64_t machine, int64_t old,
                                           const JssFamilyRow *new)
{
    const JssRows *rows = jss_checked_table(checker, JSS_CHANGEOVERS);
    const int64_t machines[] = {machine, JSS_NULL};
    const int64_t pairs[][2] = {
        {old, new->value}, {old, JSS_NULL}, {JSS_NULL, new->value}, {JSS_NULL, JSS_NULL}};

    for (int m = 0; m < JSS_LENGTH(machines) && old != new->value; m++)
        for (int p = 0; p < JSS_LENGTH(pairs); p++) {
            int row =
                jss_rows_find(rows, JSS_KEY(machines[m], new->attribute, pairs[p][0], pairs[p][1]));

            if (row != JSS_NONE)
                return &rows->changeovers[row];
        }
    return NULL;
}

/* Returns whether any row matches. */
static bool add_up(const JssChecker *checker, int64_t machine, int64_t to,
                   JssCheckedChangeover *sum)
{
    const JssRows *families = jss_checked_table(checker, JSS_FAMILIES);
    const JssSetupRow *setup = find_setup(checker, machine, sum->from, to);
    JssRange traits = setup ? (JssRange){0, 0} : jss_rows_range(families, JSS_KEY(to));
    bool matches = setup != NULL;

    if (setup)
        *sum = (JssCheckedChangeover){setup->duration, setup->cost, sum->from, setup->forbidden};
    for (int i = traits.first; i < traits.end; i++) {
        const JssFamilyRow *new = &families->families[i];
        int old = jss_rows_find(families, JSS_KEY(sum->from, new->attribute));
        const JssChangeoverRow *change =
            old == JSS_NONE ? NULL
                            : find_change(checker, machine, families->families[old].value, new);

        if (change)
            *sum =
                (JssCheckedChangeover){sum->duration + change->duration, sum->cost + change->cost,
                                       sum->from, sum->is_forbidden || change->forbidden};
        matches |= change != NULL;
    }
    jss_work(checker->host, 32 * (1 + (int64_t)traits.end - traits.first));
    return matches;
}

/* No changeover into the family by attributes is longer. */
static JssWide most_by_attributes(const JssChecker *checker, int64_t machine, int64_t to)
{
    const JssRows *families = jss_checked_table(checker, JSS_FAMILIES);
    const JssRows *rows = jss_checked_table(checker, JSS_CHANGEOVERS);
    JssRange traits = jss_rows_range(families, JSS_KEY(to));
    JssWide total = 0;

    for (int i = traits.first; i < traits.end; i++) {
        int64_t longest = 0;

        for (const JssChangeoverRow *row = rows->changeovers; row < rows->changeovers + rows->count;
             row++)
            if (row->attribute == families->families[i].attribute &&
                (row->machine == machine || row->machine == JSS_NULL) &&
                (row->to_value == families->families[i].value || row->to_value == JSS_NULL))
                longest = jss_max(longest, row->duration);
        jss_work(checker->host, rows->count / 4);
        total += longest;
    }
    return total;
}

static JssWide longer_of(const JssChecker *checker, JssWide longest, int64_t machine, int64_t from,
                         int64_t to)
{
    JssCheckedChangeover other = {.from = from};

    add_up(checker, machine, to, &other);
    return other.duration > longest ? other.duration : longest;
}

static JssWide longest_into(const JssChecker *checker, int64_t machine, int64_t to)
{
    const JssRows *setups = jss_checked_table(checker, JSS_SETUPS);
    const JssRows *families = jss_checked_table(checker, JSS_FAMILIES);
    JssWide most = most_by_attributes(checker, machine, to);
    JssWide longest = 0;

    for (int i = 0; i < setups->count; i++)
        if (setups->setups[i].to_family == to)
            longest = longer_of(checker, longest, machine, setups->setups[i].from_family, to);
    jss_work(checker->host, setups->count / 8);
    for (int i = 0; i < families->count && longest < most; i++)
        if (i == 0 || families->families[i - 1].family != families->families[i].family)
            longest = longer_of(checker, longest, machine, families->families[i].family, to);
    return longest;
}

JssCheckedChangeover jss_checked_changeover(JssChecker *checker, int64_t machine, int64_t from,
                                            int64_t to)
{
    JssCheckedChangeover changeover = {.from = from};

    if (!jss_has_changeovers(checker->document) || add_up(checker, machine, to, &changeover) ||
        from == JSS_NULL || checker->is_family[from] || !checker->is_family[to])
        return changeover;
    if (checker->longest_machines[to] != machine)
        checker->longest_into[to] = longest_into(checker, machine, to);
    checker->longest_machines[to] = (int32_t)machine;
    changeover.duration = checker->longest_into[to];
    return changeover;
}

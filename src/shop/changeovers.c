#include "shop/changeovers.h"

#include "base/random.h"

static uint64_t hash_of(int64_t machine, int64_t attribute, int64_t from, int64_t to)
{
    return jss_mix(((uint64_t)machine << 48) + ((uint64_t)attribute << 32) +
                   ((uint64_t)from << 16) + (uint64_t)to + (machine == JSS_NULL) +
                   2 * (uint64_t)(from == JSS_NULL));
}

/* The slot that has the rule with this key, or the empty one where it belongs. */
static int32_t *find_slot(const JssChangeovers *changeovers, int64_t machine, int64_t attribute,
                          int64_t from, int64_t to)
{
    for (uint64_t at = hash_of(machine, attribute, from, to);; at++) {
        int32_t *slot = &changeovers->slots[at & (uint64_t)(changeovers->slot_count - 1)];
        const JssChangeoverRow *rule =
            *slot == JSS_NONE ? NULL : &changeovers->rules.changeovers[*slot];

        if (rule == NULL || (rule->machine == machine && rule->attribute == attribute &&
                             rule->from_value == from && rule->to_value == to))
            return slot;
    }
}

JssChangeovers jss_changeovers(const JssDocument *document)
{
    JssHost *host = document->host;
    JssChangeovers changeovers = {.setups = document->tables[JSS_SETUPS],
                                  .families = document->tables[JSS_FAMILIES],
                                  .rules = document->tables[JSS_CHANGEOVERS]};

    if (changeovers.rules.count == 0)
        return changeovers;
    changeovers.name_count = document->names.count + 1;
    changeovers.first_traits = JSS_NEW(host, int32_t, changeovers.name_count);
    for (int name = 0, row = 0; name < changeovers.name_count; name++, jss_work(host, 1)) {
        while (row < changeovers.families.count && changeovers.families.families[row].family < name)
            row++;
        changeovers.first_traits[name] = row;
    }
    for (changeovers.slot_count = 64; changeovers.slot_count < 4 * changeovers.rules.count;)
        changeovers.slot_count *= 2;
    changeovers.slots = jss_alloc_indexes(host, changeovers.slot_count);
    for (int i = 0; i < changeovers.rules.count; i++, jss_work(host, 4)) {
        const JssChangeoverRow *rule = &changeovers.rules.changeovers[i];

        *find_slot(&changeovers, rule->machine, rule->attribute, rule->from_value, rule->to_value) =
            i;
    }
    return changeovers;
}

static const JssSetupRow *find_setup(const JssRows *rows, int64_t machine, int64_t from, int64_t to)
{
    for (int k = 0; k < (from == to ? 2 : 4) && rows->count > 0; k++) {
        int row = jss_rows_find(
            rows, JSS_KEY(k % 2 == 0 ? machine : JSS_NULL, k < 2 ? from : JSS_NULL, to));

        if (row != JSS_NONE)
            return &rows->setups[row];
    }
    return NULL;
}

static void add_rule(const JssChangeovers *changeovers, int64_t machine, const JssFamilyRow *from,
                     const JssFamilyRow *to, JssChangeover *sum)
{
    for (int k = 0; k < 8; k++) {
        int row = *find_slot(changeovers, k & 4 ? JSS_NULL : machine, to->attribute,
                             k & 2 ? JSS_NULL : from->value, k & 1 ? JSS_NULL : to->value);

        if (row != JSS_NONE) {
            const JssChangeoverRow *rule = &changeovers->rules.changeovers[row];

            *sum = (JssChangeover){sum->duration + rule->duration, sum->cost + rule->cost,
                                   sum->is_forbidden || rule->forbidden, true};
            return;
        }
    }
}

JssChangeover jss_changeover(const JssChangeovers *changeovers, int64_t machine, int64_t from,
                             int64_t to)
{
    const JssSetupRow *row = find_setup(&changeovers->setups, machine, from, to);
    const JssFamilyRow *traits = changeovers->families.families;
    JssRange old = jss_traits_of(changeovers, from);
    JssRange new = jss_traits_of(changeovers, to);
    JssChangeover sum = {0};

    if (row)
        return (JssChangeover){row->duration, row->cost, row->forbidden != 0, true};
    while (old.first < old.end && new.first < new.end) {
        int64_t lead = traits[old.first].attribute - traits[new.first].attribute;

        if (lead == 0 && traits[old.first].value != traits[new.first].value)
            add_rule(changeovers, machine, &traits[old.first], &traits[new.first], &sum);
        old.first += lead <= 0;
        new.first += lead >= 0;
    }
    return sum;
}

bool *jss_find_families(const JssDocument *document)
{
    static const struct {
        JssTable table;
        size_t offset;
    } columns[] = {{JSS_SETUPS, offsetof(JssSetupRow, from_family)},
                   {JSS_SETUPS, offsetof(JssSetupRow, to_family)},
                   {JSS_FAMILIES, offsetof(JssFamilyRow, family)},
                   {JSS_JOBS, offsetof(JssJobRow, family)},
                   {JSS_OPERATIONS, offsetof(JssOperationRow, family)}};
    bool *is_family = JSS_NEW(document->host, bool, document->names.count);

    for (int c = 0; c < JSS_LENGTH(columns); c++) {
        const JssRows *rows = &document->tables[columns[c].table];

        for (int i = 0; i < rows->count; i++, jss_work(document->host, 1)) {
            int64_t cell = jss_row(rows, i)[columns[c].offset / sizeof(int64_t)];

            if (cell != JSS_NULL)
                is_family[cell] = true;
        }
    }

    /* One that a machine remembers of a deleted order may be that order's name. */
    for (int m = 0; m < document->tables[JSS_MACHINES].count; m++) {
        const JssMachineRow *machine = &document->tables[JSS_MACHINES].machines[m];

        if (machine->initial_family != JSS_NULL && machine->family_since == JSS_NULL)
            is_family[machine->initial_family] = true;
    }
    return is_family;
}

/* No sum of rules into the family is longer. */
static JssWide longest_by_rules(JssHost *host, const JssChangeovers *changeovers, int64_t machine,
                                int64_t to)
{
    const JssRows *rules = &changeovers->rules;
    JssRange traits = jss_traits_of(changeovers, to);
    JssWide total = 0;

    for (const JssFamilyRow *trait = changeovers->families.families + traits.first;
         trait < changeovers->families.families + traits.end; trait++) {
        JssTime longest = 0;

        for (int is_own = 0; is_own <= 1; is_own++) {
            JssRange rows =
                jss_rows_range(rules, JSS_KEY(is_own ? machine : JSS_NULL, trait->attribute));

            for (const JssChangeoverRow *rule = rules->changeovers + rows.first;
                 rule < rules->changeovers + rows.end; rule++)
                if (rule->to_value == JSS_NULL || rule->to_value == trait->value)
                    longest = jss_max(longest, rule->duration);
            jss_work(host, 8 + (rows.end - rows.first) / 4);
        }
        total += longest;
    }
    return total;
}

static void lengthen(JssWide *longest, const JssChangeovers *changeovers, int64_t machine,
                     int64_t from, int64_t to)
{
    JssWide duration = jss_changeover(changeovers, machine, from, to).duration;

    *longest = duration > *longest ? duration : *longest;
}

JssWide jss_longest_changeover(JssHost *host, const JssChangeovers *changeovers, int64_t machine,
                               int64_t to)
{
    const JssRows *setups = &changeovers->setups;
    const JssFamilyRow *traits = changeovers->families.families;
    JssWide most = longest_by_rules(host, changeovers, machine, to);
    JssWide longest = 0;

    for (int is_own = 0; is_own <= 1; is_own++)
        for (JssRange rest = jss_rows_range(setups, JSS_KEY(is_own ? machine : JSS_NULL));
             !jss_range_is_empty(rest); jss_work(host, 32)) {
            lengthen(&longest, changeovers, machine, setups->setups[rest.first].from_family, to);
            rest.first = jss_rows_range(setups, jss_row(setups, rest.first), 2).end;
        }
    for (int row = 0; row < changeovers->families.count && longest < most; jss_work(host, 16)) {
        lengthen(&longest, changeovers, machine, traits[row].family, to);
        row = jss_traits_of(changeovers, traits[row].family).end;
    }
    return longest;
}

int jss_most_traits(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_FAMILIES];
    int most = 0;

    for (int i = 0, count = 0; i < rows->count; i++, jss_work(document->host, 1)) {
        count = i > 0 && rows->families[i - 1].family == rows->families[i].family ? count + 1 : 1;
        most = (int)jss_max(most, count);
    }
    return most;
}

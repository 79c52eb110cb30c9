/* Warnings of families and values that no row covers, and that so get no changeover. */
#include "solve/warnings/internal.h"

/* What the rows that apply to one machine name. Each array is by name, and has the machine. */
typedef struct Cover {
    JssWarner *warner;
    const JssChangeovers *all;
    int machine;
    int32_t *families;
    int32_t *attributes;
    int32_t *open_attributes; /* with a row to any other value */
    int32_t *seen;            /* families that have been looked at */
    const bool *is_family;
    bool *is_reported;           /* by name, of a family */
    JSS_ARRAY(int32_t) reported; /* rows of jss_families */
} Cover;

static JssRange rows_in_scope(const Cover *cover, const JssRows *rows, bool is_own)
{
    return jss_rows_range(
        rows, JSS_KEY(is_own ? cover->warner->problem->machines[cover->machine].name : JSS_NULL));
}

static void note_rows(const Cover *cover, bool is_own)
{
    JssRange setups = rows_in_scope(cover, &cover->all->setups, is_own);
    JssRange rules = rows_in_scope(cover, &cover->all->rules, is_own);

    for (int i = setups.first; i < setups.end; i++) {
        const JssSetupRow *row = &cover->all->setups.setups[i];

        cover->families[row->to_family] = cover->machine;
        cover->families[row->from_family == JSS_NULL ? JSS_NONE : row->from_family] =
            cover->machine;
    }
    for (int i = rules.first; i < rules.end; i++) {
        const JssChangeoverRow *row = &cover->all->rules.changeovers[i];

        cover->attributes[row->attribute] = cover->machine;
        if (row->to_value == JSS_NULL)
            cover->open_attributes[row->attribute] = cover->machine;
    }
    jss_work(cover->warner->host, (setups.end - setups.first + rules.end - rules.first) / 4);
}

static bool covers_family(const Cover *cover, int family)
{
    JssRange traits = jss_traits_of(cover->all, family);
    bool covers = cover->families[family] == cover->machine;

    for (int i = traits.first; i < traits.end; i++)
        covers |= cover->attributes[cover->all->families.families[i].attribute] == cover->machine;
    return covers;
}

static bool covers_value(const Cover *cover, const JssFamilyRow *trait)
{
    const JssRows *rules = &cover->all->rules;
    bool covers = cover->attributes[trait->attribute] != cover->machine ||
                  cover->open_attributes[trait->attribute] == cover->machine;

    for (int is_own = 0; is_own <= 1 && !covers; is_own++)
        for (JssRange rows = rows_in_scope(cover, rules, is_own); rows.first < rows.end && !covers;
             rows.first++, jss_work(cover->warner->host, 1)) {
            const JssChangeoverRow *row = &rules->changeovers[rows.first];

            covers = row->attribute == trait->attribute &&
                     (row->from_value == trait->value || row->to_value == trait->value);
        }
    for (int i = 0; i < cover->reported.count && !covers; i++, jss_work(cover->warner->host, 1)) {
        const JssFamilyRow *other = &cover->all->families.families[cover->reported.items[i]];

        covers = other->attribute == trait->attribute && other->value == trait->value;
    }
    return covers;
}

static void warn_of_choice(Cover *cover, int choice)
{
    JssWarner *warner = cover->warner;
    const JssDocument *document = warner->document;
    const JssOperationRow *row = jss_choice_row(document, warner->problem, choice);
    const char *machine = jss_document_text(document, row->machine);
    JssTopic topic = {row->job, row->step, row->machine, JSS_NULL};
    int family = warner->problem->choices[choice].family;
    JssRange traits = jss_traits_of(cover->all, family);

    if (!covers_family(cover, family) && !cover->is_reported[family]) {
        cover->is_reported[family] = true;
        JSS_WARN(warner, "changeover", topic,
                 "no row covers family \"%s\" on machine \"%s\", so it gets no changeover: add its "
                 "rows to %s",
                 jss_document_text(document, family), machine,
                 cover->all->rules.count > 0 ? "jss_families" : "jss_setups");
    }
    for (int i = traits.first; i < traits.end && cover->families[family] != cover->machine; i++) {
        const JssFamilyRow *trait = &cover->all->families.families[i];

        if (covers_value(cover, trait))
            continue;
        JSS_PUSH(warner->host, cover->reported, i);
        JSS_WARN(warner, "changeover", topic,
                 "no row of jss_changeovers covers the %s \"%s\" on machine \"%s\", so a change to "
                 "it takes no time",
                 jss_document_text(document, trait->attribute),
                 jss_document_text(document, trait->value), machine);
    }
}

/* A machine has changeovers if the rows cover any of the families that it can run or has. */
static void warn_of_machine(Cover *cover)
{
    const JssProblem *problem = cover->warner->problem;
    const JssMachine *machine = &problem->machines[cover->machine];
    int initial = problem->choices[machine->initial].family;

    note_rows(cover, false);
    note_rows(cover, true);

    bool has_changeovers = initial != JSS_NONE && covers_family(cover, initial);

    for (int u = machine->users.first; u < machine->users.end && !has_changeovers; u++)
        has_changeovers = covers_family(cover, problem->choices[problem->users[u]].family);
    for (int u = machine->users.first; u < machine->users.end && has_changeovers; u++) {
        int family = problem->choices[problem->users[u]].family;

        if (cover->is_family[family] && cover->seen[family] != cover->machine)
            warn_of_choice(cover, problem->users[u]);
        cover->seen[family] = cover->machine;
        jss_work(cover->warner->host, 2);
    }
}

void jss_warn_of_changeovers(JssWarner *warner)
{
    JssHost *host = warner->host;
    int name_count = warner->document->names.count;

    if (!jss_has_changeovers(warner->document))
        return;

    Cover cover = {.warner = warner,
                   .all = &warner->problem->changeovers,
                   .families = jss_alloc_indexes(host, name_count),
                   .attributes = jss_alloc_indexes(host, name_count),
                   .open_attributes = jss_alloc_indexes(host, name_count),
                   .seen = jss_alloc_indexes(host, name_count),
                   .is_family = jss_find_families(warner->document),
                   .is_reported = JSS_NEW(host, bool, name_count),
                   .reported.items = JSS_NEW(host, int32_t, 0)};

    for (; cover.machine < warner->document->tables[JSS_MACHINES].count; cover.machine++)
        if (jss_takes_turns(&warner->problem->machines[cover.machine]))
            warn_of_machine(&cover);
}

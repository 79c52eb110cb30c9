#include "shop/skills.h"

#include "base/sort.h"
#include "document/examine.h"

typedef struct Matrix {
    const JssDocument *document;
    int32_t *machines; /* by work centre */
    int64_t *centres;  /* in that order */
    JssRows *needs;
} Matrix;

static void add_need(const Matrix *matrix, const JssSkillRow *skill, int64_t machine)
{
    JssNeedRow need = {JSS_NULL, JSS_NULL,      machine,  skill->need, skill->resource,
                       1,        skill->during, JSS_NULL, skill->tends};

    if (jss_rows_find(&matrix->document->tables[JSS_NEEDS], &need.job, 5) == JSS_NONE)
        jss_rows_append(matrix->document->host, matrix->needs, &need);
    jss_work(matrix->document->host, 16);
}

/* A skill for one machine goes before one for its work centre. */
static void apply_skill(const void *context, int index)
{
    const Matrix *matrix = context;
    const JssDocument *document = matrix->document;
    const JssRows *skills = &document->tables[JSS_SKILLS];
    const JssRows *machines = &document->tables[JSS_MACHINES];
    const JssSkillRow *skill = &skills->skills[index];
    int first = jss_first_at_least(matrix->centres, machines->count, skill->work_centre);
    int end = jss_first_at_least(matrix->centres, machines->count, skill->work_centre + 1);

    if (first == end && document->machine_rows[skill->work_centre] == JSS_NONE)
        jss_document_refuse(document, JSS_ERROR_REFERENCE, JSS_SKILLS, skill, "work_centre",
                            jss_format(document->host, "names the unknown work centre \"%s\"",
                                       jss_document_text(document, skill->work_centre)),
                            "Give a machine that work_centre, or name a machine.");
    if (first == end)
        add_need(matrix, skill, skill->work_centre);
    for (int at = first; at < end; at++) {
        int64_t machine = machines->machines[matrix->machines[at]].machine;
        int other = jss_first_at_least(matrix->centres, machines->count, machine);
        bool is_centre = other < machines->count && matrix->centres[other] == machine;

        if (is_centre ||
            jss_rows_find(skills, JSS_KEY(skill->resource, machine, skill->need)) == JSS_NONE)
            add_need(matrix, skill, machine);
    }
}

void jss_apply_skills(JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *machines = &document->tables[JSS_MACHINES];

    if (document->tables[JSS_SKILLS].count == 0)
        return;

    JssMark mark = jss_mark(host);
    JssRows needs = jss_rows_create(host, JSS_NEEDS, 0);
    int64_t *keys = JSS_NEW(host, int64_t, machines->count);
    Matrix matrix = {document, jss_identity(host, machines->count),
                     JSS_NEW(host, int64_t, machines->count), &needs};

    for (int m = 0; m < machines->count; m++)
        keys[m] = machines->machines[m].work_centre;
    jss_sort_by_key(host, matrix.machines, machines->count, keys);
    for (int at = 0; at < machines->count; at++)
        matrix.centres[at] = keys[matrix.machines[at]];
    jss_examine_each(document, document->tables[JSS_SKILLS].count, apply_skill, &matrix);
    if (needs.count > 0)
        jss_rows_merge(host, &document->tables[JSS_NEEDS], &needs);
    jss_free_since(host, mark);
}

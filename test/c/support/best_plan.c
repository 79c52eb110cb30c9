#include "support/best_plan.h"

const char *const general_methods[] = {"auto", "cp", "mip", "sa", "vns", "tabu", "lr"};

JssResult assert_best(const JssDocument *document, int64_t value)
{
    const JssProblem *problem = jss_problem_build(document);
    JssResult first = {0};

    for (int m = 0; m < JSS_LENGTH(general_methods); m++) {
        if (jss_has(problem, JSS_HAS_TEAMS | JSS_HAS_MATERIAL) &&
            !accepts(jss_methods[jss_find_method(document->host, general_methods[m])], problem))
            continue;

        JssResult result = solve_document(document, general_methods[m], 2000, "");

        if (result.value == JSS_NO_VALUE ||
            jss_reported_value(problem, result.value) / JSS_AMOUNT_SCALE != value ||
            (m < EXACT_METHOD_COUNT && result.status != JSS_OPTIMAL))
            fail_msg("%s", general_methods[m]);
        first = m == 0 ? result : first;
    }
    return first;
}

void assert_span(const JssDocument *document, const JssResult *result, const char *job, int step,
                 JssTime start, JssTime end)
{
    assert_int_equal(row_of(document, &result->plan, job, step)->start_time, start);
    assert_int_equal(row_of(document, &result->plan, job, step)->end_time, end);
}

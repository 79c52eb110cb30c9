/*
 * Solves a problem document without a server, for perf and valgrind:
 *
 *     build/solve_file FILE METHOD SECONDS [SEED ["option=value ..."]]
 *
 * Keys "schedule" and "assignments" are a warm start; a steered run proves no bound.
 * Prints the value, the bound, the seconds, the iterations and the core's peak memory in MB.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <jansson.h>

#include "base/text.h"
#include "solve/methods.h"
#include "solve/prepare.h"
#include "solve/steering.h"
#include "support/plain_host.h"

static int64_t read_steps(JssDocument *document, const json_t *steps)
{
    JssText list = jss_text_create(document->host);

    for (size_t i = 0; i < json_array_size(steps); i++)
        jss_text_add(&list, "%lld,", json_integer_value(json_array_get(steps, i)));
    return jss_document_name(document, list.data, list.length);
}

static void read_row(JssDocument *document, JssTable table, const json_t *row)
{
    int64_t *cells = jss_document_add(document, table);

    for (int c = 0; c < jss_tables[table].column_count; c++) {
        const JssColumn *column = &jss_tables[table].columns[c];
        const json_t *value = json_object_get(row, column->name);

        if (json_is_string(value))
            cells[c] =
                jss_document_name(document, json_string_value(value), json_string_length(value));
        else if (json_is_array(value))
            cells[c] = read_steps(document, value);
        else if (json_is_null(value))
            cells[c] = JSS_NULL;
        else if (json_is_boolean(value))
            cells[c] = json_is_true(value);
        else if (json_is_number(value) && column->type == JSS_AMOUNT)
            cells[c] = llround(json_number_value(value) * JSS_AMOUNT_SCALE);
        else if (json_is_integer(value))
            cells[c] = json_integer_value(value);
    }
}

static JssDocument *read_document(JssHost *host, const char *path)
{
    json_error_t error;
    json_t *root = json_load_file(path, 0, &error);
    JssDocument *document = jss_document_create(host);

    if (root == NULL)
        jss_fail(host, JSS_ERROR_DATA, error.text, NULL, NULL);
    read_row(document, JSS_PROBLEMS, json_object_get(root, "problem"));
    for (JssTable table = JSS_MACHINES; table <= JSS_ASSIGNMENTS; table++) {
        const json_t *rows = json_object_get(root, jss_tables[table].name);

        for (size_t i = 0; i < json_array_size(rows); i++)
            read_row(document, table, json_array_get(rows, i));
    }
    json_decref(root);
    jss_document_finish(document);
    return document;
}

static double reported(const JssProblem *problem, JssValue value)
{
    return value == JSS_NO_VALUE ? NAN
                                 : (double)jss_reported_value(problem, value) / JSS_AMOUNT_SCALE;
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        (void)fprintf(stderr, "usage: solve_file FILE METHOD SECONDS [SEED [OPTIONS]]\n");
        return 2;
    }

    PlainHost *plain = plain_host_create();
    JssHost *host = &plain->host;
    JssDocument *document = read_document(host, argv[1]);
    double begin = host->now(host);
    JssProblem *problem = jss_prepare_problem(document);
    JssSettings settings = {.method = jss_find_method(host, argv[2]),
                            .seed = argc > 4 ? (int)strtol(argv[4], NULL, 10) : 1,
                            .worker_count = 1};

    jss_set_deadlines(host, problem, &settings, begin + strtod(argv[3], NULL));
    plain_set_options(host, &settings, argc > 5 ? argv[5] : "");
    jss_require_accepted(host, problem, &settings);

    JssVariant variant = jss_steer(document, problem, &settings);
    JssResult result = jss_solve(variant.document, variant.problem, &settings);

    if (variant.problem != problem)
        jss_restate(document, problem, 0, &result);

    printf("%.15g %.15g %.3f %" PRId64 " %.1f\n", reported(problem, result.value),
           reported(problem, result.bound), host->now(host) - begin, result.iterations,
           (double)host->memory_peak / (1 << 20));
    plain_host_destroy(plain);
    return 0;
}

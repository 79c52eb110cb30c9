/* Running out of memory at any point is a clean error, and bad files need little of it. */
#include "formats/xlsx/workbook.h"
#include "solve/methods.h"
#include "support/plain_sheets.h"
#include "support/random_shop.h"

typedef void (*Work)(JssHost *host, const void *subject);

/* Whether the work got through with so many allocations. Otherwise it has said what it lacked. */
static bool gets_through(PlainHost *plain, Work work, const void *subject, int allocations)
{
    JssMark mark = jss_mark(&plain->host);
    size_t used = plain->host.memory_used;
    jmp_buf on_error;

    plain->on_error = &on_error;
    plain->allocations_left = allocations;
    if (setjmp(on_error) == 0) {
        work(&plain->host, subject);
        assert_true(plain->allocations_left >= 0);
    } else if (plain->code != JSS_ERROR_MEMORY || !strstr(plain->text, "needs more memory")) {
        fail_msg("allocation %d: %s", allocations, plain->text);
    }

    bool is_through = plain->allocations_left >= 0;

    plain->on_error = NULL;
    plain->allocations_left = -1;
    jss_free_since(&plain->host, mark);
    assert_int_equal(plain->host.memory_used, used);
    return is_through;
}

/* Fails each allocation in turn, and returns how many there are. */
static int starve(PlainHost *plain, Work work, const void *subject)
{
    int count = 0;

    while (!gets_through(plain, work, subject, count))
        count++;
    return count;
}

typedef struct Task {
    const JssDocument *document;
    const JssMethod *method;
} Task;

static void solve_task(JssHost *host, const void *subject)
{
    const Task *task = subject;
    bool is_heavy = task->method->has_prices || strncmp(task->method->name, "mip", 3) == 0;

    (void)host;
    solve_document(task->document, task->method->name, is_heavy ? 4 : 30, "");
}

/* The first shop of its shape that takes a search, since the cheap bounds do not close its gap. */
static const JssDocument *open_shop(JssHost *host, ShopShape shape)
{
    for (int seed = 0;; seed++) {
        const JssDocument *document = random_shop(host, seed, shape);

        if (jss_has(jss_problem_build(document), JSS_HAS_SUM) &&
            solve_document(document, "sa", 200, "").status == JSS_FEASIBLE)
            return document;
    }
}

static void each_method_survives_each_failed_allocation(void **state)
{
    PlainHost *plain = *state;
    JssHost *host = &plain->host;
    const JssDocument *shops[] = {
        open_shop(host, classic(TINY_SHOP)),
        open_shop(host, (ShopShape){.jobs = 3,
                                    .steps = 3,
                                    .machines = 3,
                                    .operations = 7,
                                    .with = JSS_ROUTING_BUT(JSS_CLASSIC_FEATURES)}),
        open_shop(host, (ShopShape){.jobs = 3,
                                    .steps = 2,
                                    .machines = 3,
                                    .operations = 5,
                                    .has_teams = true,
                                    .with = JSS_RESOURCE_BUT(JSS_ROUTING_FEATURES)}),
        taillard_shop(host, 4, 3, 17, 42, "makespan", ""),
        taillard_shop(host, 3, 3, 5, 9, "weighted_flow_time 0", "0 - 1"),
        open_shop(host, (ShopShape){.jobs = 5,
                                    .steps = 1,
                                    .machines = 2,
                                    .operations = 5,
                                    .without = ~JSS_HAS_SETUPS,
                                    .has_identical_machines = true})};

    for (int m = 0; m < jss_method_count; m++) {
        const JssMethod *method = jss_methods[m];
        int count = 0;

        for (int i = 0; i < JSS_LENGTH(shops); i++)
            if (accepts(method, jss_problem_build(shops[i])))
                count += starve(plain, solve_task, &(Task){shops[i], method});
        print_message("%-18s %d allocations\n", method->name, count);
        assert_true(count > 50);
    }
}

static void read_file(JssHost *host, const void *text)
{
    JssDocument *document = jss_document_create(host);

    if (jss_guess_format(host, text) == JSS_ORDERS) {
        JssImport import = plain_import(document, jss_open_text(host, text));

        jss_read_sheets(&import);
    } else {
        jss_read_benchmark(document, text, JSS_ANY_FORMAT);
    }
    jss_document_finish(document);
}

/* The second reading replaces the first. LeakSanitizer watches over what the libraries hold. */
static void read_workbook(JssHost *host, const void *path)
{
    char *bytes = JSS_NEW(host, char, 1 << 16);
    FILE *file = fopen(path, "rb");
    const JssDocument *before = NULL;

    assert_non_null(file);

    size_t length = fread(bytes, 1, 1 << 16, file);

    assert_int_equal(fclose(file), 0);
    for (int i = 0; i < 2; i++) {
        JssImport import =
            plain_import(jss_document_create(host), jss_open_workbook(host, bytes, length));

        import.before = before;
        assert_int_equal(jss_read_sheets(&import), JSS_TABLES);
        jss_document_finish(import.document);
        before = import.document;
    }
}

static void the_readers_survive_each_failed_allocation(void **state)
{
    assert_true(
        starve(*state, read_file, "job,step,machine,duration,note\nA,1,M,2 h,x\nB,1,N,3\n") > 20);
    assert_true(starve(*state, read_file, "2 2\n0 5 1 7\n1 4 0 9\n") > 20);
    assert_true(starve(*state, read_workbook, "examples/works.xlsx") > 200);
}

static void a_file_that_lies_about_its_size_is_refused_in_little_memory(void **state)
{
    static const char *const lies[] = {"2000000000 2\n0 5 1 7\n", "1 2000000000\n0 5\n",
                                       "1 2\n2000000000 1 1 5\n", "1 2\n1 2000000000 1 5 2\n"};
    PlainHost *plain = *state;

    for (volatile int i = 0; i < JSS_LENGTH(lies); i++)
        ASSERT_FAILS(plain, JSS_ERROR_ARGUMENT, "This is at line",
                     read_file(&plain->host, lies[i]));
    assert_in_range(plain->host.memory_peak, 1, 200000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(each_method_survives_each_failed_allocation),
        HOSTED_TEST(the_readers_survive_each_failed_allocation),
        HOSTED_TEST(a_file_that_lies_about_its_size_is_refused_in_little_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

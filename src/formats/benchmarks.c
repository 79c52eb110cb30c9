/* The research field's formats: lines of whole numbers, after a line with the jobs and machines. */
#include <stdlib.h>
#include <string.h>

#include "formats/formats.h"

#define BLANKS " \t,;"

typedef struct Number {
    int64_t value;
    JssTextPosition place;
} Number;

typedef struct File {
    JssHost *host;
    Number *numbers;
    int count;
    int capacity;
    int header_end; /* the header's numbers come first */
} File;

/* One reading of a file in one format. It only tries, unless it has a document. */
typedef struct Reading {
    const File *file;
    JssDocument *document;
    int next;
    int line_end;
    int first_machine; /* 0 or 1 */
    int machine_count;
    const char *fault;
    JssTextPosition place; /* of the fault */
} Reading;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* A header may end in a decimal, the mean number of machines, which is of no use. */
static void split_line(File *file, const char *line, int number)
{
    const char *at = line + strspn(line, BLANKS);
    bool is_header = file->count == 0;

    if (!is_digit(*at) && *at != '-')
        return;
    while (*at != '\0' && !strchr("#\r\n", *at) && !(is_header && file->count == 2)) {
        char *end = NULL;
        Number found = {strtoll(at, &end, 10), {number, (int)(at - line) + 1}};

        if (end == at && at == line + strspn(line, BLANKS))
            return;
        if (end == at || !strchr(BLANKS "#\r\n", *end) || end - at > 18)
            jss_refuse_file(file->host, found.place, "has something that is not a whole number",
                            "Correct it, or begin a comment with #.");
        if (file->count == file->capacity) {
            file->capacity *= 2;
            file->numbers =
                jss_resize(file->host, file->numbers, (size_t)file->capacity, sizeof found);
        }
        file->numbers[file->count++] = found;
        at = end + strspn(end, BLANKS);
        jss_work(file->host, 4);
    }
    file->header_end = is_header ? file->count : file->header_end;
}

/* Lines that do not begin with a number are titles and comments. */
static File split(JssHost *host, const char *text)
{
    File file = {host, JSS_NEW(host, Number, 64), 0, 64, 0};

    for (int line = 1; *text != '\0'; line++) {
        split_line(&file, text, line);
        text += strcspn(text, "\r\n");
        text += text[0] == '\r' && text[1] == '\n' ? 2 : text[0] != '\0';
        jss_work(host, 4);
    }
    if (file.header_end < 2 || file.numbers[0].value < 0 || file.numbers[1].value < 1)
        jss_refuse_file(host, file.count ? file.numbers[0].place : (JssTextPosition){1, 1},
                        "is in no known format",
                        "A sheet needs a header for its orders, steps, machines and durations, "
                        "with commas, semicolons or tabs; and a "
                        "benchmark file a first line with the numbers of jobs and machines.");
    if (file.numbers[0].value > file.count || file.numbers[1].value > jss_max(file.count, 1000))
        jss_refuse_file(host, file.numbers[0].place,
                        "promises more jobs or machines than it can hold",
                        "Correct the first line.");
    return file;
}

static void fault(Reading *reading, int index, const char *complaint)
{
    const File *file = reading->file;

    if (reading->fault == NULL) {
        reading->fault = complaint;
        reading->place = file->numbers[index < file->count ? index : file->count - 1].place;
    }
}

static void begin_line(Reading *reading)
{
    const File *file = reading->file;

    if (reading->next < reading->line_end)
        fault(reading, reading->next, "has too many numbers on a line");
    reading->next = reading->line_end;
    if (reading->next == file->count)
        fault(reading, reading->next, "ends before its last job");
    while (reading->line_end < file->count &&
           file->numbers[reading->line_end].place.line == file->numbers[reading->next].place.line)
        reading->line_end++;
}

static int64_t take(Reading *reading, int64_t least, int64_t most, const char *complaint)
{
    if (reading->next == reading->line_end) {
        fault(reading, reading->next - 1, "has too few numbers on a line");
        return least;
    }

    int64_t value = reading->file->numbers[reading->next++].value;

    jss_work(reading->file->host, 1);
    if (value >= least && value <= most)
        return value;
    fault(reading, reading->next - 1, complaint);
    return least;
}

static int64_t take_machine(Reading *reading)
{
    return take(reading, reading->first_machine,
                reading->first_machine + reading->machine_count - 1,
                "has a machine number out of range") +
           1 - reading->first_machine;
}

static int64_t take_duration(Reading *reading)
{
    return take(reading, 0, INT64_MAX, "has a negative duration");
}

static int64_t name(const Reading *reading, char letter, int64_t number)
{
    char text[24];
    char *first = text + sizeof text;

    for (; number > 0; number /= 10)
        *--first = (char)('0' + number % 10);
    *--first = letter;
    return jss_document_name(reading->document, first, (size_t)(text + sizeof text - first));
}

static void add_operation(const Reading *reading, int job, int64_t step, int64_t machine,
                          int64_t duration)
{
    if (reading->document) {
        JssOperationRow *row =
            (JssOperationRow *)jss_document_add(reading->document, JSS_OPERATIONS);

        row->job = name(reading, 'J', job);
        row->step = step;
        row->machine = name(reading, 'M', machine);
        row->duration = duration;
    }
}

static void read_pairs(Reading *reading, int job)
{
    const Number *numbers = reading->file->numbers;

    for (int step = 1; reading->next < reading->line_end && !reading->fault; step++) {
        if (step > 1 && reading->next + 1 < reading->line_end &&
            numbers[reading->next].value == -1 && numbers[reading->next + 1].value == -1) {
            reading->next += 2;
            return;
        }

        int64_t machine = take_machine(reading);

        add_operation(reading, job, step, machine, take_duration(reading));
    }
}

static void read_alternatives(Reading *reading, int job)
{
    int64_t steps = take(reading, 1, INT32_MAX, "has a job without operations");

    for (int64_t step = 1; step <= steps && !reading->fault; step++) {
        int64_t count = take(reading, 1, reading->machine_count,
                             "has an impossible number of machines for an operation");
        int first = reading->next;

        for (int64_t i = 0; i < count && !reading->fault; i++) {
            int64_t machine = take_machine(reading);

            for (int before = first; before + 2 < reading->next && !reading->fault; before += 2)
                if (reading->file->numbers[before].value ==
                    reading->file->numbers[reading->next - 1].value)
                    fault(reading, reading->next - 1, "names a machine twice for one operation");
            jss_work(reading->file->host, i / 4);
            add_operation(reading, job, step, machine, take_duration(reading));
        }
    }
}

/* The second matrix has the machines; the durations lie just as many numbers before them. */
static void read_matrix_row(Reading *reading, int job, bool has_machines)
{
    int64_t distance = reading->file->numbers[0].value * reading->machine_count;

    for (int step = 1; step <= reading->machine_count && !reading->fault; step++) {
        int64_t value = has_machines ? take_machine(reading) : take_duration(reading);

        if (has_machines && !reading->fault)
            add_operation(reading, job, step, value,
                          reading->file->numbers[reading->next - 1 - distance].value);
    }
}

static void read_job(Reading *reading, JssFormat format, int job)
{
    JssJobRow row = {0,        0,        JSS_NULL, JSS_AMOUNT_SCALE, JSS_NULL,
                     JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL,         JSS_NULL};

    begin_line(reading);
    if (format == JSS_OR_LIBRARY)
        read_pairs(reading, job);
    else if (format == JSS_TAILLARD)
        read_matrix_row(reading, job, true);
    else
        read_alternatives(reading, job);
    if (format == JSS_FLEXIBLE_WITH_DUES) {
        row.release_time = take(reading, -INT64_MAX, INT64_MAX, NULL);
        row.due_time = take(reading, -INT64_MAX, INT64_MAX, NULL);
        row.weight *= take(reading, 0, INT64_MAX / JSS_AMOUNT_SCALE, "has a weight out of range");
    }
    if (reading->document) {
        row.job = name(reading, 'J', job);
        *(JssJobRow *)jss_document_add(reading->document, JSS_JOBS) = row;
    }
}

static Reading read_as(const File *file, JssFormat format, int first_machine, JssDocument *document)
{
    int job_count = (int)file->numbers[0].value;
    Reading reading = {file,
                       document,
                       file->header_end,
                       file->header_end,
                       first_machine,
                       (int)file->numbers[1].value,
                       NULL,
                       {0, 0}};

    for (int job = 1; job <= job_count && format == JSS_TAILLARD && !reading.fault; job++) {
        begin_line(&reading);
        read_matrix_row(&reading, job, false);
    }
    for (int job = 1; job <= job_count && !reading.fault; job++)
        read_job(&reading, format, job);
    if (reading.next < file->count)
        fault(&reading, reading.next,
              reading.next < reading.line_end ? "has too many numbers on a line"
                                              : "has more jobs than its first line says");
    for (int m = 1; m <= reading.machine_count && document; m++) {
        int64_t machine = name(&reading, 'M', m);

        *jss_document_add(document, JSS_MACHINES) = machine;
    }
    return reading;
}

static bool got_further(const Reading *a, const Reading *b)
{
    return a->place.line != b->place.line ? a->place.line > b->place.line
                                          : a->place.column > b->place.column;
}

/*
 * Machines count from 0 or from 1. If both fit, the format's custom decides, and only names differ.
 */
static Reading try_format(const File *file, JssFormat format)
{
    int custom = format != JSS_OR_LIBRARY;
    Reading usual = read_as(file, format, custom, NULL);

    if (usual.fault == NULL)
        return usual;

    Reading other = read_as(file, format, 1 - custom, NULL);

    return other.fault == NULL || got_further(&other, &usual) ? other : usual;
}

JssFormat jss_read_benchmark(JssDocument *document, const char *text, JssFormat format)
{
    JssHost *host = document->host;
    JssMark mark = jss_mark(host);
    File file = split(host, text);
    JssFormat best_format = JSS_ANY_FORMAT;
    Reading best = {0};

    for (JssFormat candidate = JSS_OR_LIBRARY; candidate < JSS_FORMAT_COUNT; candidate++) {
        if (format != JSS_ANY_FORMAT && format != candidate)
            continue;

        Reading reading = try_format(&file, candidate);

        if (best_format != JSS_ANY_FORMAT && !best.fault && !reading.fault &&
            file.numbers[0].value > 0)
            jss_refuse_file(host, file.numbers[0].place,
                            jss_format(host, "could be in the format %s or %s",
                                       jss_format_names[best_format], jss_format_names[candidate]),
                            "Name one of them in the argument format.");
        if (best_format == JSS_ANY_FORMAT ||
            (best.fault && (!reading.fault || got_further(&reading, &best)))) {
            best = reading;
            best_format = candidate;
        }
    }
    if (best.fault)
        jss_refuse_file(host, best.place, best.fault,
                        jss_format(host,
                                   "It was read as %s. Correct the file, or name another format.",
                                   jss_format_names[best_format]));
    read_as(&file, best_format, best.first_machine, document);
    if (best_format != JSS_FLEXIBLE_WITH_DUES)
        jss_document_set_objective(document, JSS_MAKESPAN);
    jss_free_since(host, mark);
    return best_format;
}

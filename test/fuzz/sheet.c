/* The guess at a file's format, and the reader of sheets. The input's length picks the options. */
#include "harness.h"

#include "formats/formats.h"
#include "model/problem.h"

#define HOUR INT64_C(3600000000)
#define TODAY (HOUR * 24 * 20800)

static int64_t to_moment(void *zone, int64_t local)
{
    (void)zone;
    return local - HOUR;
}

static int64_t to_local(void *zone, int64_t moment)
{
    (void)zone;
    return moment + HOUR;
}

void fuzz_input(JssDocument *document, const char *input, size_t size)
{
    static const int64_t ticks[] = {HOUR / 60, HOUR / 60, HOUR, 1, INT64_C(1000000000000000000)};
    JssSheetSettings settings = {.tick = ticks[size % JSS_LENGTH(ticks)],
                                 .origin = size % 2 ? JSS_NULL : TODAY,
                                 .today = TODAY,
                                 .decimal_mark = "\0\0\0\0\0.,"[size % 7],
                                 .date_order = (JssDateOrder)(size % 3),
                                 .to_moment = to_moment,
                                 .to_local = to_local};

    jss_guess_format(document->host, input);
    jss_read_sheet(document, input, &settings);
    jss_document_finish(document);
    jss_problem_build(document);
}

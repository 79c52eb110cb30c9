/*
 * The reader of orlib, taillard, fjs and fjs_due. The input's length picks one of them, or `auto`.
 */
#include "harness.h"

#include "formats/formats.h"
#include "model/problem.h"

void fuzz_input(JssDocument *document, const char *input, size_t size)
{
    static const JssFormat formats[] = {JSS_ANY_FORMAT, JSS_OR_LIBRARY, JSS_TAILLARD, JSS_FLEXIBLE,
                                        JSS_FLEXIBLE_WITH_DUES};

    jss_read_benchmark(document, input, formats[size % JSS_LENGTH(formats)]);
    jss_document_finish(document);
    jss_problem_build(document);
}

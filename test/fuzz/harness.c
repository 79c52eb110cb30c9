#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/plain_host.h"

#define MEMORY_LIMIT (64 << 20)

/* Cuts a long search short as a cancel would. A loop that never polls runs into the timeout. */
#define MOST_POLLS 60

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    PlainHost *plain = plain_host_create();
    jmp_buf on_error;

    plain->host.memory_limit = MEMORY_LIMIT;
    plain->polls_left = MOST_POLLS;
    plain->on_error = &on_error;
    if (setjmp(on_error) == 0) {
        char *input = JSS_NEW(&plain->host, char, size + 1);

        memcpy(input, data, size);
        fuzz_input(jss_document_create(&plain->host), input, size);
    } else if (plain->code == JSS_ERROR_INTERNAL && plain->polls_left >= 0) {
        (void)fprintf(stderr, "%s\n", plain->text);
        abort();
    }
    plain_host_destroy(plain);
    return 0;
}

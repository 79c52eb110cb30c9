/* A target defines fuzz_input(). It may refuse its input with any error but an internal one. */
#ifndef JSS_FUZZ_HARNESS_H
#define JSS_FUZZ_HARNESS_H

#include "document/document.h"

/* A zero byte follows the input. */
void fuzz_input(JssDocument *document, const char *input, size_t size);

#endif

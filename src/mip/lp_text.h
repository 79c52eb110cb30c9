/* A program in the CPLEX LP format, which every solver reads. */
#ifndef JSS_MIP_LP_TEXT_H
#define JSS_MIP_LP_TEXT_H

#include "mip/program.h"

typedef struct JssText {
    JssHost *host;
    char *data;
    size_t length;
    size_t capacity;
} JssText;

JssText jss_text_create(JssHost *host);
void jss_text_add(JssText *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A column is named by its letter and number. Costs are multiplied by `scale`. */
void jss_write_lp(JssText *text, const JssProgram *program, double scale);

#endif

/* A mixed-integer program in the making, that knows nothing of schedules or of GLPK. */
#ifndef JSS_MIP_PROGRAM_H
#define JSS_MIP_PROGRAM_H

#include <math.h>

#include "base/host.h"

/* GLPK would not get far with more in any time that a planner has. */
#define JSS_MAX_COEFFICIENTS 1000000

/* Column 0 is the constant 1. Its terms go into a row's bounds, and its cost is the objective's. */
#define JSS_ONE 0

/* Twice a binary column, plus 1 for its negation. */
typedef int32_t JssBinary;
#define JSS_TRUE 0
#define JSS_FALSE 1
#define JSS_NOT(literal) ((literal) ^ 1)

typedef struct JssVariable {
    double low;
    double high;
    double cost;
    char letter; /* of its name */
    bool is_binary;
    int32_t last_term; /* private */
} JssVariable;

typedef struct JssTerm {
    int32_t column;
    double factor;
} JssTerm;

typedef struct JssConstraint {
    double low; /* either may be infinite */
    double high;
    int32_t end; /* of its terms, which begin where the previous row's end */
} JssConstraint;

typedef struct JssProgram {
    JssHost *host;
    JssVariable *columns;
    JssConstraint *rows;
    JssTerm *terms;
    int column_count;
    int row_count;
    int term_count;
    bool is_contradictory; /* a row without terms or a column's bounds cannot hold */

    /* The rest is private. */
    int column_capacity;
    int row_capacity;
    int term_capacity;
    double constant; /* of the open row */
} JssProgram;

JssProgram *jss_program_create(JssHost *host);

int jss_add_column(JssProgram *program, char letter, double low, double high);
JssBinary jss_add_binary(JssProgram *program, char letter);

/* Each adds to the open row. */
void jss_add_term(JssProgram *program, int column, double factor);
void jss_add_literal(JssProgram *program, JssBinary literal, double factor);

void jss_add_cost(JssProgram *program, JssBinary literal, double cost);

/* Ends the open row as low <= row <= high. It is dropped if the columns' bounds imply it. */
void jss_end_row(JssProgram *program, double low, double high);

/* All of up to three literals. Those left out are 0, which is JSS_TRUE. */
typedef struct JssCondition {
    JssBinary all[3];
} JssCondition;

#define JSS_IF(...) ((JssCondition){{__VA_ARGS__}})

/* Ends the open row as: if the condition holds, row >= low. Its big M is the least that will do. */
void jss_end_row_if(JssProgram *program, JssCondition condition, double low);

static inline int jss_first_term(const JssProgram *program, int row)
{
    return row == 0 ? 0 : program->rows[row - 1].end;
}

/* `values` has one for each column. */
static inline double jss_literal_value(const double *values, JssBinary literal)
{
    return literal & 1 ? 1 - values[literal / 2] : values[literal / 2];
}

#endif

#include "mip/program.h"

#define FIRST_CAPACITY 64
#define NEGLIGIBLE 1e-9

static void *make_room(JssHost *host, void *array, int count, int *capacity, size_t size)
{
    jss_work(host, 2);
    if (count < *capacity)
        return array;
    *capacity *= 2;
    return jss_resize(host, array, (size_t)*capacity, size);
}

JssProgram *jss_program_create(JssHost *host)
{
    JssProgram *program = JSS_NEW(host, JssProgram, 1);

    program->host = host;
    program->column_capacity = program->row_capacity = program->term_capacity = FIRST_CAPACITY;
    program->columns = JSS_NEW(host, JssVariable, FIRST_CAPACITY);
    program->rows = JSS_NEW(host, JssConstraint, FIRST_CAPACITY);
    program->terms = JSS_NEW(host, JssTerm, FIRST_CAPACITY);
    jss_add_column(program, 'k', 1, 1);
    return program;
}

int jss_add_column(JssProgram *program, char letter, double low, double high)
{
    program->columns = make_room(program->host, program->columns, program->column_count,
                                 &program->column_capacity, sizeof(JssVariable));
    program->columns[program->column_count] =
        (JssVariable){low, fmax(low, high), 0, letter, false, JSS_NONE};
    program->is_contradictory |= low > high + NEGLIGIBLE;
    return program->column_count++;
}

JssBinary jss_add_binary(JssProgram *program, char letter)
{
    int column = jss_add_column(program, letter, 0, 1);

    program->columns[column].is_binary = true;
    return 2 * column;
}

/* GLPK treats a column that is twice in a row as a fatal error, so terms are merged here. */
void jss_add_term(JssProgram *program, int column, double factor)
{
    int known = program->columns[column].last_term;

    if (column == JSS_ONE) {
        program->constant += factor;
    } else if (known >= jss_first_term(program, program->row_count) &&
               known < program->term_count && program->terms[known].column == column) {
        program->terms[known].factor += factor;
    } else if (factor != 0) {
        program->terms = make_room(program->host, program->terms, program->term_count,
                                   &program->term_capacity, sizeof(JssTerm));
        program->columns[column].last_term = program->term_count;
        program->terms[program->term_count++] = (JssTerm){column, factor};
    }
}

void jss_add_literal(JssProgram *program, JssBinary literal, double factor)
{
    jss_add_term(program, literal / 2, literal & 1 ? -factor : factor);
    jss_add_term(program, JSS_ONE, literal & 1 ? factor : 0);
}

void jss_add_cost(JssProgram *program, JssBinary literal, double cost)
{
    program->columns[literal / 2].cost += literal & 1 ? -cost : cost;
    program->columns[JSS_ONE].cost += literal & 1 ? cost : 0;
}

/* The open row's least value if `sign` is -1, and its greatest if it is 1. */
static double extreme(const JssProgram *program, double sign)
{
    double value = program->constant;

    for (int i = jss_first_term(program, program->row_count); i < program->term_count; i++) {
        const JssTerm *term = &program->terms[i];
        const JssVariable *column = &program->columns[term->column];

        value += term->factor * (sign * term->factor > 0 ? column->high : column->low);
    }
    return value;
}

static void drop_row(JssProgram *program)
{
    program->term_count = jss_first_term(program, program->row_count);
    program->constant = 0;
}

void jss_end_row(JssProgram *program, double low, double high)
{
    double least = extreme(program, -1);
    double most = extreme(program, 1);
    bool is_impossible = most < low - 1e-6 || least > high + 1e-6;

    program->is_contradictory |= is_impossible;
    if (is_impossible || least == most || (least >= low && most <= high)) {
        drop_row(program);
        return;
    }
    program->rows = make_room(program->host, program->rows, program->row_count,
                              &program->row_capacity, sizeof(JssConstraint));
    program->rows[program->row_count++] =
        (JssConstraint){low - program->constant, high - program->constant, program->term_count};
    program->constant = 0;
}

void jss_end_row_if(JssProgram *program, JssCondition condition, double low)
{
    double big_m = low - extreme(program, -1);
    bool is_void = big_m <= NEGLIGIBLE;

    for (int i = 0; i < JSS_LENGTH(condition.all); i++)
        is_void |= condition.all[i] == JSS_FALSE;

    /* A row that cannot hold only forbids its condition. */
    if (is_void || extreme(program, 1) < low - 1e-6) {
        drop_row(program);
        low = big_m = 1;
    }
    if (is_void)
        return;
    for (int i = 0; i < JSS_LENGTH(condition.all); i++)
        jss_add_literal(program, JSS_NOT(condition.all[i]), big_m);
    jss_end_row(program, low, INFINITY);
}

#include "mip/lp_text.h"

#define TERMS_PER_LINE 6

static void write_term(JssText *text, const JssProgram *program, JssTerm term, int index)
{
    jss_text_add(text, "%s %+.15g %c%d",
                 index % TERMS_PER_LINE == TERMS_PER_LINE - 1 ? "\n   " : "", term.factor,
                 program->columns[term.column].letter, term.column);
}

static void write_row(JssText *text, const JssProgram *program, int row, const char *relation,
                      double side)
{
    int first = jss_first_term(program, row);

    jss_text_add(text, " %c%d:", relation[0] == '<' ? 'u' : 'c', row);
    for (int i = first; i < program->rows[row].end; i++)
        write_term(text, program, program->terms[i], i - first);
    jss_text_add(text, " %s %.15g\n", relation, side);
}

void jss_write_lp(JssText *text, const JssProgram *program, double scale)
{
    jss_text_add(text, "Minimize\n value:");
    for (int column = 0, count = 0; column < program->column_count; column++)
        if (column == JSS_ONE || program->columns[column].cost != 0)
            write_term(text, program, (JssTerm){column, scale * program->columns[column].cost},
                       count++);
    jss_text_add(text, "\nSubject To\n constant: k0 = %d\n", program->is_contradictory ? 0 : 1);
    for (int row = 0; row < program->row_count; row++) {
        const JssConstraint *bounds = &program->rows[row];

        if (isfinite(bounds->low))
            write_row(text, program, row, bounds->low == bounds->high ? "=" : ">=", bounds->low);
        if (isfinite(bounds->high) && bounds->low != bounds->high)
            write_row(text, program, row, "<=", bounds->high);
    }
    jss_text_add(text, "Bounds\n");
    for (int column = 0; column < program->column_count; column++) {
        const JssVariable *variable = &program->columns[column];

        if (!variable->is_binary)
            jss_text_add(text, " %.15g <= %c%d <= %.15g\n", variable->low, variable->letter, column,
                         variable->high);
    }
    for (int column = 0, count = 0; column < program->column_count; column++)
        if (program->columns[column].is_binary)
            jss_text_add(text, "%s %c%d\n", count++ ? "" : "Binary\n",
                         program->columns[column].letter, column);
    jss_text_add(text, "End\n");
}

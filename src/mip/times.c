/*
 * Starts, ends and choices of machines. With downtimes a choice splits into pieces: ranges of
 * starts from which the work takes equally long. So it does for each of its teams. Each piece has a
 * binary of its own.
 */
#include "mip/constraints.h"

typedef struct Piece {
    JssTime first; /* starts */
    JssTime last;
    JssTime length;
    JssTeamCode team;
    int32_t choice;
    JssBinary literal;
} Piece;

typedef struct Pieces {
    Piece *list;
    int count;
    int capacity;
} Pieces;

/* The last start from which the span's work meets no further downtime. */
static JssTime last_like(const JssFormulation *formulation, const JssMachine *machine, JssSpan span)
{
    JssTime room = JSS_NEVER;

    for (int i = machine->downtimes.first; i < machine->downtimes.end && span.end > span.start;
         i++) {
        JssTime begins = formulation->problem->downtimes[i].start;

        if (begins > span.start)
            room = jss_min(room, begins >= span.end ? begins - span.end
                                                    : begins - span.start - formulation->step);
    }
    jss_work(formulation->program->host, 1 + machine->downtimes.end - machine->downtimes.first);
    return span.start + jss_max(0, room);
}

static void list_pieces(const JssFormulation *formulation, int choice, JssTeamCode code,
                        Pieces *pieces)
{
    JssHost *host = formulation->program->host;
    const JssProblem *problem = formulation->problem;
    JssTeam team;
    JssSpan span;

    jss_form_team(&team, problem, choice, code, JSS_MOST_NEEDS);

    JssTime latest =
        formulation->latest_starts[choice] - (team.work - problem->choices[choice].duration);

    for (JssTime time = formulation->alone.starts[choice]; team.is_possible;) {
        jss_team_fit(host, &team, NULL, JSS_WORK, (JssSpan){time, JSS_FAR}, team.work, &span);
        if (span.start > latest)
            return;
        time = jss_min(
            last_like(formulation, &problem->machines[problem->choices[choice].machine], span),
            latest);
        if (pieces->count == pieces->capacity) {
            pieces->capacity *= 2;
            pieces->list = jss_resize(host, pieces->list, (size_t)pieces->capacity, sizeof(Piece));
        }
        pieces->list[pieces->count++] =
            (Piece){span.start, time, span.end - span.start, code, choice, JSS_TRUE};
        time += formulation->step;
    }
}

static JssBinary any_of(JssProgram *program, const Pieces *pieces, JssRange some)
{
    if (some.end - some.first == pieces->count)
        return JSS_TRUE;
    if (some.end - some.first == 1)
        return pieces->list[some.first].literal;

    JssBinary any = jss_add_binary(program, 'x');

    for (int i = some.first; i < some.end; i++)
        jss_add_literal(program, pieces->list[i].literal, 1);
    jss_add_literal(program, any, -1);
    jss_end_row(program, 0, 0);
    return any;
}

/* Exactly one piece is taken, and a choice or a team is used if one of its pieces is. */
static void choose_piece(JssFormulation *formulation, Pieces *pieces)
{
    JssProgram *program = formulation->program;

    for (int i = 0; i < pieces->count && pieces->count > 1; i++)
        pieces->list[i].literal = jss_add_binary(program, 'x');
    for (int i = 0; i < pieces->count; i++)
        jss_add_literal(program, pieces->list[i].literal, 1);
    jss_end_row(program, 1, 1);
    for (int first = 0, end = 0; first < pieces->count; first = end) {
        while (end < pieces->count && pieces->list[end].choice == pieces->list[first].choice)
            end++;
        formulation->uses[pieces->list[first].choice] =
            any_of(program, pieces, (JssRange){first, end});
    }
    for (int first = 0, end = 0;
         first < pieces->count && jss_has(formulation->problem, JSS_HAS_NEEDS); first = end) {
        const Piece *piece = &pieces->list[first];

        while (end < pieces->count && pieces->list[end].choice == piece->choice &&
               pieces->list[end].team == piece->team)
            end++;
        JSS_PUSH(program->host, formulation->staffings,
                 (JssStaffing){piece->team, piece->choice,
                               any_of(program, pieces, (JssRange){first, end})});
    }
}

static void add_op(JssFormulation *formulation, int op, Pieces *pieces)
{
    JssProgram *program = formulation->program;
    JssSpan starts = {JSS_NEVER, -JSS_NEVER};
    JssSpan ends = starts;
    bool has_one_length = true;

    for (const Piece *piece = pieces->list; piece < pieces->list + pieces->count; piece++) {
        starts = (JssSpan){jss_min(starts.start, piece->first), jss_max(starts.end, piece->last)};
        ends = (JssSpan){jss_min(ends.start, piece->first + piece->length),
                         jss_max(ends.end, piece->last + piece->length)};
        has_one_length &= piece->length == pieces->list->length;
    }
    choose_piece(formulation, pieces);

    int start = jss_add_column(program, 's', jss_moment_of(formulation, starts.start),
                               jss_moment_of(formulation, starts.end));

    formulation->starts[op] = (JssMoment){start, 0};
    formulation->ends[op] = (JssMoment){start, jss_length_of(formulation, pieces->list->length)};
    for (int is_last = 0; is_last <= 1; is_last++) {
        jss_add_term(program, start, 1);
        for (const Piece *piece = pieces->list; piece < pieces->list + pieces->count; piece++)
            jss_add_literal(program, piece->literal,
                            -jss_moment_of(formulation, is_last ? piece->last : piece->first));
        jss_end_row(program, is_last ? -INFINITY : 0, is_last ? 0 : INFINITY);
    }
    if (has_one_length)
        return;
    formulation->ends[op] =
        (JssMoment){jss_add_column(program, 'e', jss_moment_of(formulation, ends.start),
                                   jss_moment_of(formulation, ends.end)),
                    0};
    jss_add_moment(program, formulation->ends[op], 1);
    jss_add_term(program, start, -1);
    for (const Piece *piece = pieces->list; piece < pieces->list + pieces->count; piece++)
        jss_add_literal(program, piece->literal, -jss_length_of(formulation, piece->length));
    jss_end_row(program, 0, 0);
}

void jss_add_times(JssFormulation *formulation)
{
    const JssProblem *problem = formulation->problem;
    Pieces pieces = {JSS_NEW(formulation->program->host, Piece, 16), 0, 16};

    for (int i = 0; i < problem->op_count; i++) {
        int op = problem->order[i];

        pieces.count = 0;
        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            int team_count = jss_is_open_choice(formulation, c)
                                 ? jss_count_teams(problem, c, JSS_MOST_STAFFINGS).count
                                 : 0;

            formulation->uses[c] = JSS_FALSE;
            for (int team = 0; team < team_count; team++)
                list_pieces(formulation, c, jss_nth_team(problem, c, team), &pieces);
        }
        if (pieces.count == 0) {
            formulation->program->is_contradictory = true;
            return;
        }

        int first_staffing = formulation->staffings.count;

        add_op(formulation, op, &pieces);
        jss_add_setup_columns(formulation, op, first_staffing);
        jss_add_arrival(formulation, op);
    }
}

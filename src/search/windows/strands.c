#include "search/windows/strands.h"

#include "search/windows/beam.h"

typedef struct Edit {
    int32_t knot;
    int32_t choice;   /* as it was; JSS_NONE if it was out */
    int32_t previous; /* before any strand was out */
    int32_t next;     /* when it was taken out */
    JssSpan span;
} Edit;

struct JssWeaver {
    JssSlab *slab;
    JssOutlets *outlets;
    JssBeam *beam;

    Edit edits[2 * JSS_MOST_STRANDS * JSS_LONGEST_STRAND];
    int edit_count;
    int32_t *saved_order;
    int first_changed; /* rank, since the strands were taken out */
    int kept_count;    /* the last ranks, which have not changed since */
    int timed_count;
};

JssWeaver *jss_weaver_create(JssOutlets *outlets, JssRandom *random, double slope)
{
    JssSlab *slab = outlets->slab;
    JssWeaver *weaver = JSS_NEW(slab->host, JssWeaver, 1);

    weaver->slab = slab;
    weaver->outlets = outlets;
    weaver->beam = jss_beam_create(outlets, random, slope);
    weaver->timed_count = slab->op_count;
    weaver->saved_order = JSS_NEW(slab->host, int32_t, slab->op_count);
    return weaver;
}

static bool may_block(const JssSlab *slab, int knot)
{
    const JssProblem *problem = slab->problem;
    const JssOp *step = &problem->ops[slab->knots.items[knot].op];

    for (int c = step->first_choice; c < step->end_choice && jss_has(problem, JSS_HAS_BLOCKING);
         c++)
        if (jss_holds_machine(problem, &problem->choices[c]))
            return true;
    return false;
}

/* No machine may wait for a step that is out, so a strand is not cut behind a blocking step. */
JssStrand jss_strand_at(const JssSlab *slab, int knot, bool reaches_back)
{
    const JssKnot *knots = slab->knots.items;
    JssStrand strand = {.length = 0};
    int first = knot;
    int last = knot;

    for (int length = 1, grown = 1; length < JSS_LONGEST_STRAND && grown > 0; length += grown) {
        bool goes_back = reaches_back && jss_is_in_slab(slab, knots[first].before);
        bool goes_on =
            length + goes_back < JSS_LONGEST_STRAND && jss_is_in_slab(slab, knots[last].after);

        first = goes_back ? knots[first].before : first;
        last = goes_on ? knots[last].after : last;
        grown = goes_back + goes_on;
    }
    for (int at = first;; at = knots[at].after) {
        if (strand.length > 0 || knots[knots[at].before].opener == JSS_NO_KNOT)
            strand.knots[strand.length++] = at;
        if (at == last)
            break;
    }
    while (strand.length > 0 && may_block(slab, strand.knots[strand.length - 1]))
        strand.length--;
    return strand;
}

static void take_out(JssWeaver *weaver, int knot)
{
    jss_beam_forget(weaver->beam, knot);
    jss_slab_take_out(weaver->slab, knot);
}

/* The order has changed from one rank up to another, and had this many operations before. */
static void retime(JssWeaver *weaver, JssRange changed, int old_count)
{
    JssSlab *slab = weaver->slab;
    JssOutlets *outlets = weaver->outlets;
    int kept_count = slab->order_count - changed.end;

    outlets->stale_count =
        slab->order_count - (int)jss_min(old_count - outlets->stale_count, kept_count);
    weaver->kept_count = (int)jss_min(weaver->kept_count, kept_count);
    weaver->first_changed = (int)jss_min(weaver->first_changed, changed.first);
    jss_slab_time_from(slab, (int)jss_min(weaver->timed_count, changed.first));
    weaver->timed_count = slab->order_count;
    jss_outlets_update(outlets);
}

void jss_take_out_strands(JssWeaver *weaver, const JssStrand *strands, int count)
{
    JssSlab *slab = weaver->slab;
    const JssKnot *knots = slab->knots.items;
    JssRange ranks = {slab->op_count, 0};

    weaver->edit_count = 0;
    weaver->first_changed = weaver->kept_count = slab->op_count;
    memcpy(weaver->saved_order, slab->order, (size_t)slab->op_count * sizeof *slab->order);
    for (const JssStrand *strand = strands; strand < strands + count; strand++) {
        ranks.first = (int)jss_min(ranks.first, knots[strand->knots[0]].rank);
        ranks.end = (int)jss_max(ranks.end, knots[strand->knots[strand->length - 1]].rank + 1);
        for (int i = 0; i < strand->length; i++) {
            int knot = strand->knots[i];

            weaver->edits[weaver->edit_count++] =
                (Edit){knot, knots[knot].choice, knots[knot].previous, JSS_NO_KNOT,
                       jss_knot_span(slab, knot)};
            slab->order[knots[knot].rank] = JSS_NO_KNOT;
        }
    }
    for (Edit *edit = weaver->edits; edit < weaver->edits + weaver->edit_count; edit++) {
        edit->next = knots[edit->knot].next;
        take_out(weaver, edit->knot);
    }

    int end = ranks.first;

    for (int rank = ranks.first; rank < ranks.end; rank++) {
        slab->order[end] = slab->order[rank];
        end += slab->order[rank] != JSS_NO_KNOT;
    }
    memmove(slab->order + end, slab->order + ranks.end,
            (size_t)(slab->op_count - ranks.end) * sizeof *slab->order);
    slab->order_count -= weaver->edit_count;
    retime(weaver, (JssRange){ranks.first, end}, slab->op_count);
}

void jss_restore_strands(JssWeaver *weaver)
{
    JssSlab *slab = weaver->slab;
    JssOutlets *outlets = weaver->outlets;

    while (weaver->edit_count > 0) {
        Edit edit = weaver->edits[--weaver->edit_count];

        if (edit.choice == JSS_NONE)
            take_out(weaver, edit.knot);
        else
            jss_slab_put_in(slab, edit.knot, edit.choice, edit.next);
        jss_set_span(slab->times, edit.knot, edit.span);
    }
    outlets->stale_count =
        slab->op_count - (int)jss_min(slab->order_count - outlets->stale_count, weaver->kept_count);
    slab->order_count = slab->op_count;
    memcpy(slab->order, weaver->saved_order, (size_t)slab->op_count * sizeof *slab->order);
    for (int rank = weaver->first_changed; rank < slab->op_count; rank++)
        slab->knots.items[slab->order[rank]].rank = rank;
    weaver->timed_count = weaver->first_changed;
}

void jss_weaver_sort(JssWeaver *weaver)
{
    jss_slab_time_from(weaver->slab, weaver->timed_count);
    weaver->timed_count = weaver->slab->op_count;
    jss_slab_sort(weaver->slab);
    weaver->outlets->stale_count = weaver->slab->op_count;
}

/* The rank within the range, its end included, that goes best with the start. */
static int rank_for(const JssSlab *slab, JssRange ranks, JssTime start)
{
    while (ranks.first < ranks.end) {
        int middle = (ranks.first + ranks.end) / 2;

        if (jss_knot_span(slab, slab->order[middle]).start < start)
            ranks.first = middle + 1;
        else
            ranks.end = middle;
    }
    return ranks.first;
}

static bool is_as_before(const JssWeaver *weaver)
{
    const JssKnot *knots = weaver->slab->knots.items;

    for (const Edit *edit = weaver->edits; edit->choice != JSS_NONE; edit++)
        if (knots[edit->knot].choice != edit->choice ||
            knots[edit->knot].previous != edit->previous)
            return false;
    return true;
}

bool jss_put_in_strand(JssWeaver *weaver, const JssStrand *strand, double allowance)
{
    JssStepPlace path[JSS_LONGEST_STRAND];

    if (!jss_find_places(weaver->beam, strand, allowance, path))
        return false;

    JssSlab *slab = weaver->slab;
    int ranks[JSS_LONGEST_STRAND + 1];
    int old_count = ranks[strand->length] = slab->order_count;

    for (int step = strand->length - 1; step >= 0; step--) {
        const JssStepPlace *place = &path[step];

        ranks[step] = rank_for(
            slab, (JssRange){place->ranks.first, (int)jss_min(place->ranks.end, ranks[step + 1])},
            place->start);
    }
    for (int step = strand->length - 1; step >= 0; step--) {
        memmove(slab->order + ranks[step] + step + 1, slab->order + ranks[step],
                (size_t)(ranks[step + 1] - ranks[step]) * sizeof *slab->order);
        slab->order[ranks[step] + step] = strand->knots[step];
    }
    for (int step = 0; step < strand->length; step++) {
        jss_slab_put_in(slab, strand->knots[step], path[step].choice, path[step].next);
        weaver->edits[weaver->edit_count++] =
            (Edit){.knot = strand->knots[step], .choice = JSS_NONE};
    }
    if (old_count + strand->length == slab->op_count && is_as_before(weaver))
        return false;
    slab->order_count += strand->length;
    retime(weaver, (JssRange){ranks[0], ranks[strand->length - 1] + strand->length}, old_count);
    return true;
}

#include "schedule/profile.h"

#include <string.h>

#include "base/array.h"

JssProfile jss_profile_create(JssHost *host)
{
    JssProfile profile = {JSS_NEW(host, JssProfileStep, 2), 1, 2};

    jss_profile_clear(&profile);
    return profile;
}

void jss_profile_clear(JssProfile *profile)
{
    profile->steps[0] = (JssProfileStep){-JSS_FAR, 0};
    profile->steps[1] = (JssProfileStep){JSS_FAR, 0};
    profile->count = 1;
}

static void reserve(JssHost *host, JssProfile *profile, int count)
{
    if (JSS_UNLIKELY(count >= profile->capacity))
        profile->steps =
            jss_grow(host, profile->steps, &profile->capacity, count + 1, sizeof *profile->steps);
}

void jss_profile_copy(JssHost *host, JssProfile *to, const JssProfile *from)
{
    reserve(host, to, from->count);
    memcpy(to->steps, from->steps, (size_t)(from->count + 1) * sizeof *from->steps);
    to->count = from->count;
    jss_work(host, 1 + from->count / 32);
}

/* What follows the span moves at most once, as that takes long in a long profile. */
void jss_profile_add(JssHost *host, JssProfile *profile, JssSpan span, int64_t amount)
{
    if (span.start >= span.end || amount == 0)
        return;
    reserve(host, profile, profile->count + 2);

    JssProfileStep *steps = profile->steps;
    int first = jss_profile_step_at(profile, span.start);
    int last = first; /* the step at the span's end */

    while (steps[last + 1].from <= span.end)
        last++;

    JssProfileStep head = {span.start, steps[first].load + amount};
    JssProfileStep tail = {span.end, steps[last].load};
    int inner = last - first - (steps[last].from == span.end); /* that begin within the span */
    int at = first + (steps[first].from < span.start);
    bool has_head = steps[at - 1].load != head.load;
    bool has_tail = steps[first + inner].load + amount != tail.load;
    int rest = at + has_head + inner + has_tail;
    size_t rest_size = (size_t)(profile->count - last) * sizeof *steps;

    if (rest > last + 1)
        memmove(steps + rest, steps + last + 1, rest_size);
    memmove(steps + at + has_head, steps + first + 1, (size_t)inner * sizeof *steps);
    if (has_head)
        steps[at++] = head;
    for (int i = 0; i < inner; i++)
        steps[at++].load += amount;
    if (has_tail)
        steps[at] = tail;
    if (rest < last + 1)
        memmove(steps + rest, steps + last + 1, rest_size);
    jss_work(host, 2 + inner / 8 + (profile->count - first) / 32);
    profile->count += rest - last - 1;
}

JssSpan jss_profile_crowd(JssHost *host, const JssProfile *profile, JssSpan span, int64_t most)
{
    const JssProfileStep *first = &profile->steps[jss_profile_step_at(profile, span.start)];
    const JssProfileStep *last = &profile->steps[profile->count - 1]; /* which has no load */
    const JssProfileStep *step = first;

    while (step < last && step->from < span.end && step->load <= most)
        step++;
    jss_work(host, 1 + (step - first) / 8);
    return step < last && step->from < span.end && span.start < span.end
               ? (JssSpan){step->from, step[1].from}
               : (JssSpan){0, 0};
}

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

/* Makes a step begin at a time within step `at`, and returns that one. */
static int split(JssProfile *profile, int at, JssTime time)
{
    JssProfileStep *step = &profile->steps[at];

    if (step->from == time)
        return at;
    memmove(step + 1, step, (size_t)(++profile->count - at) * sizeof *step);
    step[1].from = time;
    return at + 1;
}

static void merge(JssProfile *profile, int at)
{
    JssProfileStep *step = &profile->steps[at];

    if (step[-1].load == step->load)
        memmove(step, step + 1, (size_t)(profile->count-- - at) * sizeof *step);
}

void jss_profile_add(JssHost *host, JssProfile *profile, JssSpan span, int64_t amount)
{
    if (span.start >= span.end)
        return;
    reserve(host, profile, profile->count + 2);

    int first = split(profile, jss_profile_step_at(profile, span.start), span.start);
    int end = first;

    while (profile->steps[end + 1].from <= span.end)
        end++;
    end = split(profile, end, span.end);
    for (int at = first; at < end; at++)
        profile->steps[at].load += amount;
    jss_work(host, 2 + (end - first) / 8 + (profile->count - first) / 32);
    merge(profile, end);
    merge(profile, first);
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

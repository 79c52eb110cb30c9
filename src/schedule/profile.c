#include "schedule/profile.h"

#include <string.h>

JssProfile jss_profile_create(JssHost *host, int span_count)
{
    JssProfile profile = {JSS_NEW(host, JssProfileStep, 2 * (size_t)span_count + 3), 0};

    jss_profile_clear(&profile);
    return profile;
}

void jss_profile_clear(JssProfile *profile)
{
    profile->steps[0] = (JssProfileStep){INT64_MIN, 0};
    profile->count = 1;
}

static int step_at(const JssProfile *profile, JssTime time)
{
    int low = 0;

    for (int count = profile->count; count > 1; count -= count / 2)
        low += profile->steps[low + count / 2].from <= time ? count / 2 : 0;
    return low;
}

/* Makes a step begin at a time within step `at`, and returns that one. */
static int split(JssProfile *profile, int at, JssTime time)
{
    JssProfileStep *step = &profile->steps[at];

    if (step->from == time)
        return at;
    memmove(step + 1, step, (size_t)(profile->count++ - at) * sizeof *step);
    step[1].from = time;
    return at + 1;
}

static void merge(JssProfile *profile, int at)
{
    JssProfileStep *step = &profile->steps[at];

    if (step[-1].load == step->load)
        memmove(step, step + 1, (size_t)(--profile->count - at) * sizeof *step);
}

void jss_profile_add(JssHost *host, JssProfile *profile, JssSpan span, int64_t amount)
{
    if (span.start >= span.end)
        return;

    int first = split(profile, step_at(profile, span.start), span.start);
    int end = first;

    while (end + 1 < profile->count && profile->steps[end + 1].from <= span.end)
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
    const JssProfileStep *first = &profile->steps[step_at(profile, span.start)];
    const JssProfileStep *last = &profile->steps[profile->count - 1]; /* which has no load */
    const JssProfileStep *step = first;

    while (step < last && step->from < span.end && step->load <= most)
        step++;
    jss_work(host, 1 + (step - first) / 8);
    return step < last && step->from < span.end && span.start < span.end
               ? (JssSpan){step->from, step[1].from}
               : (JssSpan){0, 0};
}

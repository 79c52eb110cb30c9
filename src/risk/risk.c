#include "risk/risk.h"

#include <math.h>

#include "base/random.h"
#include "review/tracer.h"
#include "risk/network.h"

#define FACTOR_BITS 12
#define FACTOR_COUNT (1 << FACTOR_BITS)
#define TWO_PI 6.283185307179586

/* How far off an assumed mean may be for a whole plan, as a share of the spread. */
#define ASSUMED_DOUBT 0.25

#define USUAL_ROW_REPLAYS 2e6
#define LEAST_USUAL_REPLAYS 50

typedef struct Dice {
    JssRandom random;
    const JssVariation *variation;
    double factors[FACTOR_COUNT]; /* of a duration */
} Dice;

static double draw_exponential(Dice *dice)
{
    return -log(1 - jss_random_share(&dice->random));
}

/* By Box and Muller's method. */
static double draw_normal(Dice *dice)
{
    double radius = sqrt(2 * draw_exponential(dice));

    return radius * cos(TWO_PI * jss_random_share(&dice->random));
}

static void list_factors(Dice *dice)
{
    double total = 0;

    for (int i = 0; i < FACTOR_COUNT; i++) {
        dice->factors[i] = exp(dice->variation->duration_spread * draw_normal(dice));
        total += dice->factors[i];
    }
    for (int i = 0; i < FACTOR_COUNT; i++)
        dice->factors[i] *= dice->variation->duration_factor / (total / FACTOR_COUNT);
}

static void draw_works(Dice *dice, const JssNetwork *network, JssTime *works)
{
    const JssVariation *variation = dice->variation;
    double doubt = variation->step_count > 0 ? 1 / sqrt(variation->step_count) : ASSUMED_DOUBT;
    double pace = exp(doubt * variation->duration_spread * draw_normal(dice));
    double rate =
        variation->repair_time > 0 ? variation->breakdown_share / variation->repair_time : 0;

    for (int a = 0; a < network->activity_count; a++) {
        const JssActivity *activity = &network->activities[a];
        uint64_t bits = jss_random_bits(&dice->random);
        double luck = (double)(int64_t)(bits >> 32) * 0x1p-32;
        double work = (double)activity->work * pace * dice->factors[bits % FACTOR_COUNT];

        if (activity->kind == JSS_WORK_ACTIVITY && luck < work * rate)
            work += fmax(1, work * rate) * variation->repair_time * draw_exponential(dice);
        else if (activity->kind == JSS_SUPPLY_ACTIVITY && luck < variation->late_supplies)
            work = variation->supply_delay * draw_exponential(dice);
        work = work < (double)JSS_MAX_TIME ? work + 0.5 : (double)JSS_MAX_TIME;
        works[a] = activity->kind == JSS_PAST_ACTIVITY ? activity->work : (JssTime)work;
    }
}

/* Hoare's selection: puts the value of that rank in its place, with no smaller one after it. */
static float select_rank(float *values, int count, int rank)
{
    for (int low = 0, high = count - 1; low < high;) {
        float pivot = values[rank];
        int left = low;
        int right = high;

        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                float value = values[left];

                values[left++] = values[right];
                values[right--] = value;
            }
        }
        low = right < rank ? left : low;
        high = rank < left ? right : high;
    }
    return values[rank];
}

static JssTime find_end(const JssReview *review, const JssNetwork *network, int64_t job)
{
    JssRange steps = jss_steps_of(&review->routes, job);
    JssTime end = JSS_NO_TIME;

    for (int i = steps.first; i < steps.end; i++)
        end = jss_max(end, network->times[JSS_END_EVENT((ptrdiff_t)network->row_activities[i])]);
    return end;
}

const JssJobRisk *jss_risks(const JssTracer *tracer, const JssVariation *variation,
                            int replay_count, int seed)
{
    const JssReview *review = tracer->review;
    const JssJobResultRow *jobs = review->jobs.job_results;
    JssHost *host = review->host;
    JssJobRisk *risks = JSS_NEW(host, JssJobRisk, review->jobs.count);
    JssMark mark = jss_mark(host);
    JssNetwork *network = jss_network_of(tracer);
    JssTime *works = JSS_NEW(host, JssTime, network->activity_count);
    size_t stride = (size_t)replay_count;
    float *delays = JSS_NEW(host, float, stride *(size_t)review->jobs.count);
    Dice *dice = JSS_NEW(host, Dice, 1);

    dice->random.state = jss_mix((uint64_t)seed);
    dice->variation = variation;
    list_factors(dice);
    for (size_t replay = 0; replay < stride; replay++) {
        draw_works(dice, network, works);
        jss_replay_network(network, works);
        for (int j = 0; j < review->jobs.count; j++) {
            JssTime end = find_end(review, network, jobs[j].job);

            risks[j].on_time += jobs[j].due_time == JSS_NULL || end <= jobs[j].due_time;
            delays[(size_t)j * stride + replay] = (float)(end - jobs[j].completion_time);
        }
    }
    for (int j = 0; j < review->jobs.count; j++, jss_work(host, replay_count)) {
        float *own = delays + (size_t)j * stride;
        int safe_rank = (int)ceil(JSS_SAFE_CHANCE * replay_count) - 1;

        risks[j].on_time /= replay_count;
        risks[j].safe_time =
            jobs[j].completion_time + (JssTime)select_rank(own, replay_count, safe_rank);
        risks[j].likely_time = jobs[j].completion_time +
                               (JssTime)select_rank(own, safe_rank + 1, (replay_count - 1) / 2);
    }
    jss_free_since(host, mark);
    return risks;
}

const JssJobRisk *jss_usual_risks(const JssTracer *tracer)
{
    JssVariation variation = jss_learn_variation(tracer->review);
    double affordable = USUAL_ROW_REPLAYS / fmax(1, tracer->review->row_count);

    return jss_risks(tracer, &variation,
                     jss_clamp((int64_t)affordable, LEAST_USUAL_REPLAYS, JSS_USUAL_REPLAYS), 1);
}

#include "model/features.h"

#include "base/host.h"

/* A message names the first that applies, so those that a user would look for come first. */
static const struct {
    JssFeatures feature;
    const char *name;
} names[] = {
    {JSS_HAS_MATERIAL, "material that can run short"},
    {JSS_HAS_FORBIDDEN, "forbidden changeovers"},
    {JSS_HAS_HANDOVER, "people who can hand work over"},
    {JSS_HAS_STARTERS, "needs during the start"},
    {JSS_HAS_BATCHES, "machines that work in batches"},
    {JSS_HAS_NEEDS, "needs for people or tools"},
    {JSS_HAS_CREWS, "resources with a capacity above 1"},
    {JSS_HAS_ABSENCES, "absences, or running steps with needs"},
    {JSS_HAS_OWN_PACES, "needs with a duration"},
    {JSS_HAS_BRANCHES, "routes that branch"},
    {JSS_HAS_STEP_LINKS, "precedences between steps"},
    {JSS_HAS_STATIONS, "stations"},
    {JSS_HAS_OPEN_STATIONS, "stations that are never full"},
    {JSS_HAS_WAITS, "waits between steps"},
    {JSS_HAS_LOTS, "lots"},
    {JSS_HAS_MAX_WAITS, "steps with a max_wait"},
    {JSS_HAS_LATEST_TIMES, "latest starts or deadlines"},
    {JSS_HAS_OWN_SETUPS, "operations with a setup of their own"},
    {JSS_HAS_OWN_COSTS, "operations with a cost"},
    {JSS_HAS_UNBROKEN_WORK, "operations that may not pause"},
    {JSS_HAS_BLOCKED_JOINS, "branches that join behind a blocking machine"},
    {JSS_HAS_MAXIMUM, "an objective that is not a sum over jobs"},
    {JSS_HAS_SUM, "an objective that is a sum over jobs"},
    {JSS_HAS_ROUTES, "jobs of several steps"},
    {JSS_HAS_BLOCKING, "blocking machines"},
    {JSS_HAS_DOWNTIMES, "downtimes"},
    {JSS_HAS_PRECEDENCES, "precedences"},
    {JSS_HAS_ZERO_DURATIONS, "operations of zero duration"},
    {JSS_HAS_ALTERNATIVES, "alternative machines"},
    {JSS_HAS_SETUP_TIMES, "setup times"},
    {JSS_HAS_SETUP_COSTS, "setup costs"},
    {JSS_HAS_TRANSPORTS, "transport times"},
    {JSS_HAS_HOLDS, "fixed operations that still block their machines"},
    {JSS_HAS_BLOCKING_SETUPS, "setup times on blocking machines"},
    {JSS_HAS_SQUARED_COSTS, "squared tardiness"},
    {JSS_HAS_STEP_COSTS, "an objective that counts late jobs"},
};

JssFeatures jss_named_features(void)
{
    JssFeatures features = 0;

    for (int i = 0; i < JSS_LENGTH(names); i++)
        features |= names[i].feature;
    return features;
}

const char *jss_feature_name(JssFeatures features)
{
    for (int i = 0; i < JSS_LENGTH(names); i++)
        if (features & names[i].feature)
            return names[i].name;
    return features == 0 ? NULL : "a rule without a name";
}

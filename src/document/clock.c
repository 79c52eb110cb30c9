#include "document/clock.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>

const char *jss_clock_text(JssHost *host, JssClock clock, JssTime tick, const char *format)
{
    int64_t local = clock.to_local ? clock.to_local(clock.state, tick) : INT64_MIN;
    time_t seconds = (time_t)(local / 1000000);
    struct tm fields;
    char written[64];

    if (local != INT64_MIN && gmtime_r(&seconds, &fields) &&
        strftime(written, sizeof written, format, &fields) > 0)
        return jss_format(host, "%s", written);
    return jss_format(host, "%" PRId64, tick);
}

const char *jss_clock_length(JssHost *host, JssClock clock, double ticks)
{
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{86400, "d"}, {3600, "h"}, {60, "min"}, {1, "s"}};
    double seconds = ticks * (double)clock.tick / 1e6;
    int unit = 0;

    if (clock.to_local == NULL || ticks == 0)
        return jss_format(host, "%.0f", ticks);
    while (unit < JSS_LENGTH(units) - 1 && seconds < units[unit].seconds)
        unit++;
    if (unit == JSS_LENGTH(units) - 1)
        return jss_format(host, "%g s", seconds);

    double whole = floor(seconds / units[unit].seconds);
    double rest = floor(fmod(seconds, units[unit].seconds) / units[unit + 1].seconds);

    return rest > 0 ? jss_format(host, "%.0f %s %.0f %s", whole, units[unit].name, rest,
                                 units[unit + 1].name)
                    : jss_format(host, "%.0f %s", whole, units[unit].name);
}

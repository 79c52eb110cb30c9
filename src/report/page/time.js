// Ticks as people read them. A local time is milliseconds since 1970, as if the zone were UTC.
import { plan } from "./plan.js";

export const MINUTE = 60000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const LAST_LOCAL = Date.UTC(9999, 0);
const FIRST_LOCAL = Date.UTC(100, 0);

/** @returns {boolean} */
export function hasClock() {
    return plan.clock.length > 0;
}

/**
 * How many items at the start of a list pass a test which the rest fail.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} isBefore
 * @returns {number}
 */
export function countBefore(items, isBefore) {
    let low = 0;

    for (let high = items.length; low < high;) {
        const middle = (low + high) >> 1;

        if (isBefore(items[middle])) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/**
 * @param {number} tick
 * @returns {number}
 */
export function localOf(tick) {
    const at = countBefore(plan.clock, ([from]) => from <= tick);
    const [from, local] = plan.clock[Math.max(0, at - 1)];

    return Math.round(local + (tick - from) * plan.tick);
}

/**
 * @param {number} local
 * @returns {number} a tick, which need not be whole
 */
export function tickOf(local) {
    const at = countBefore(plan.clock, ([, since]) => since <= local);
    const [from, since] = plan.clock[Math.max(0, at - 1)];

    return from + (local - since) / plan.tick;
}

/**
 * @param {number} tick
 * @returns {number} the tick at which its day begins
 */
export function midnightOf(tick) {
    return tickOf(Math.floor(localOf(tick) / DAY) * DAY);
}

/**
 * @param {number} tick
 * @returns {number} the tick at which its day ends
 */
export function nextMidnight(tick) {
    return tickOf(Math.floor(localOf(tick) / DAY + 1) * DAY);
}

/**
 * Without a clock, or beyond its reach, this is the tick itself.
 * @param {number} tick
 * @param {string} pattern with %a, %d, %b, %Y, %F, %R and %T, as for strftime()
 * @returns {string}
 */
export function formatTime(tick, pattern) {
    const local = hasClock() ? localOf(tick) : NaN;

    if (!(local > FIRST_LOCAL && local < LAST_LOCAL)) {
        return String(Math.round(tick));
    }

    const date = new Date(local);
    const iso = date.toISOString();
    /** @type {Record<string, string>} */
    const fields = {
        a: WEEKDAYS[date.getUTCDay()], d: String(date.getUTCDate()), b: MONTHS[date.getUTCMonth()],
        Y: iso.slice(0, 4), F: iso.slice(0, 10), R: iso.slice(11, 16), T: iso.slice(11, 19),
    };

    return pattern.replace(/%(.)/g, (_, letter) => fields[letter]);
}

/**
 * @param {?number} tick
 * @returns {string} such as Mon 11 Jan 06:00, with the year if that is far from now
 */
export function timeText(tick) {
    if (tick === null) {
        return "";
    }

    const year = Math.abs(tick - plan.now) * plan.tick > 300 * DAY ? " %Y" : "";

    return formatTime(tick, `%a %d %b${year} ${plan.tick < MINUTE ? "%T" : "%R"}`);
}

/**
 * What ends at midnight, as an order that is due on a day does, belongs to the day before.
 * @param {?number} tick
 * @returns {string}
 */
export function endText(tick) {
    const isMidnight = tick !== null && hasClock() && plan.tick < DAY && midnightOf(tick) === tick;

    return isMidnight ? timeText(tick - 1).replace(/\S+$/, "24:00") : timeText(tick);
}

/**
 * @param {import("./plan.js").Span} span
 * @returns {string}
 */
export function spanText({ start, end }) {
    const isOneDay = hasClock() && midnightOf(start) === midnightOf(Math.max(start, end - 1));
    const last = end > start ? endText(end) : timeText(end);

    return `${timeText(start)} \u2013 ${isOneDay ? last.replace(/.* /, "") : last}`;
}

/**
 * @param {number} ticks
 * @returns {string} such as 2 d 3 h or 1 h 30 min, without a sign
 */
export function lengthText(ticks) {
    /** @type {[number, string][]} */
    const units = [[DAY, "d"], [HOUR, "h"], [MINUTE, "min"], [1000, "s"]];
    const length = Math.abs(ticks) * plan.tick;
    const at = units.findIndex(([size]) => length >= size);

    if (!hasClock() || ticks === 0) {
        return String(Math.round(Math.abs(ticks)));
    }
    if (at < 0 || at === units.length - 1) {
        return `${Number((length / 1000).toPrecision(3))} s`;
    }

    const [[size, name], [smallSize, smallName]] = units.slice(at);
    const rest = Math.floor(length % size / smallSize);

    return [Math.floor(length / size), name, ...rest > 0 ? [rest, smallName] : []].join("\xa0");
}

/**
 * @param {number} ticks
 * @returns {string}
 */
export function signedLengthText(ticks) {
    return (ticks < 0 ? "\u2212" : ticks > 0 ? "+" : "") + lengthText(ticks);
}

/**
 * @param {number} ticks
 * @returns {number} hours, or the ticks if the run has no clock
 */
export function inHours(ticks) {
    return hasClock() ? ticks * plan.tick / HOUR : ticks;
}

/**
 * @param {number} least
 * @returns {number} the first of 1, 2, 5, 10, 20, ... that is as large
 */
export function roundStep(least) {
    const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));

    return power * ([1, 2, 5].find((factor) => factor * power >= least) || 10);
}

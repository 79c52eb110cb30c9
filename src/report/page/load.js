// Load against open hours, and the bottleneck.
import { make, makeMeter } from "./dom.js";
import { plan } from "./plan.js";
import { makeTable } from "./table.js";
import { formatTime, hasClock, inHours } from "./time.js";

/**
 * @typedef {import("./plan.js").Lane} Lane
 * @typedef {{name: string, lanes: Lane[]}} Centre
 */

export const FULL = 0.9;

/**
 * @param {Lane[]} lanes
 * @param {number[]} periods
 * @returns {{open: ?number, taken: number, setup: number}} with no open time if one has no limit
 */
function loadOf(lanes, periods) {
    const sum = { open: 0, taken: 0, setup: 0 };
    const loads = lanes.flatMap((lane) => periods.flatMap((period) => lane.loads[period] || []));

    for (const { open, taken, setup } of loads) {
        sum.open += open;
        sum.taken += taken;
        sum.setup += setup;
    }
    return lanes.some((lane) => lane.capacity === null && !lane.inBatches)
        ? { ...sum, open: null } : sum;
}

/**
 * @param {Lane[]} lanes
 * @param {number[]} periods
 * @returns {?number}
 */
export function shareOf(lanes, periods) {
    const { open, taken } = loadOf(lanes, periods);

    return open ? taken / open : null;
}

/**
 * @param {?number} share
 * @returns {string}
 */
export function percentText(share) {
    return share === null ? "" : `${Math.round(100 * share)}%`;
}

/**
 * Resources that meet one need need not stand in for each other, so each counts alone.
 * @param {boolean} areResources
 * @returns {Centre[]}
 */
function listCentres(areResources) {
    return plan.groups.filter((group) => group.isResource === areResources).flatMap((group) =>
        areResources ? group.lanes.map((lane) => ({ name: lane.name, lanes: [lane] })) : [group]);
}

/**
 * @param {import("./plan.js").Span} span
 * @returns {number[]} the periods that are its days
 */
export function daysWithin({ start, end }) {
    return plan.periods.flatMap((day, i) => i > 0 && day.start < end && day.end > start ? i : []);
}

/** @returns {number[]} the periods in which any machine is open, other than a supplier */
function listWorkingDays() {
    const limited = plan.lanes.filter((lane) => !lane.isResource && lane.capacity !== null);

    return daysWithin(plan.periods[0]).filter((day) =>
        limited.length === 0 || limited.some((lane) => lane.loads[day]));
}

/**
 * The load of the whole plan would pass over what is full for a week and then idle. So each day
 * counts by the fourth power of its load: one that is full as much as 16 that are half full.
 * @returns {(Centre & {fullDays: number[], share: number}) | undefined} a work centre or a resource
 */
export function findBottleneck() {
    const days = hasClock() ? listWorkingDays() : [0];

    return [...listCentres(false), ...listCentres(true)].map(({ name, lanes }) => {
        const open = days.map((day) => Number(loadOf(lanes, [day]).open));
        const longest = Math.max(...open);
        const fullDays = days.filter((day) => Number(shareOf(lanes, [day])) >= FULL);
        const strain = days.reduce((sum, day, i) =>
            sum + Number(shareOf(lanes, [day])) ** 4 * open[i] / (longest || 1), 0);

        return { name, lanes, fullDays, strain, share: Number(shareOf(lanes, [0])) };
    }).filter(({ share }) => share > 0).sort((a, b) => b.strain - a.strain)[0];
}

/** @returns {Centre | undefined} the one that costs the late orders the most time */
export function findCulprit() {
    /** @type {Map<?Lane, number>} */
    const waits = new Map();
    /** @type {(centre: Centre) => number} */
    const waitFor = ({ lanes }) => lanes.reduce((sum, lane) => sum + (waits.get(lane) || 0), 0);

    for (const order of plan.orders.filter(({ standing }) => standing === "late")) {
        order.parts.forEach(({ culprit, length }) =>
            waits.set(culprit, (waits.get(culprit) || 0) + length));
    }
    return [...listCentres(false), ...listCentres(true)].filter(waitFor)
        .sort((a, b) => waitFor(b) - waitFor(a))[0];
}

/**
 * @param {number} ticks
 * @returns {string}
 */
function hoursText(ticks) {
    const hours = inHours(ticks);

    return String(hours < 100 ? Math.round(hours * 10) / 10 : Math.round(hours));
}

/**
 * @param {string} title
 * @param {number} period
 * @returns {import("./table.js").Column<Centre>}
 */
function loadColumn(title, period) {
    return {
        title, classes: period === 0 ? ".load.whole" : ".load",
        value: ({ lanes }) => shareOf(lanes, [period]),
        show: ({ lanes }) => {
            const { open, taken } = loadOf(lanes, [period]);
            const share = shareOf(lanes, [period]);

            return !open && taken === 0 ? make("div.shut", open === 0 ? "closed" : "") : make(
                Number(share) >= FULL ? "div.full" : "div", make("b", percentText(share)),
                share !== null && makeMeter(share),
                make("small", hoursText(taken) + (open === null ? "" : ` / ${hoursText(open)}`)));
        },
    };
}

/**
 * A row for each day, as in jss_load, is what a pivot table takes.
 * @param {Centre[]} centres
 * @returns {import("./csv.js").Cell[][]}
 */
function listDailyLoad(centres) {
    const unit = hasClock() ? "hours" : "ticks";

    return [
        ["Name", hasClock() ? "Day" : "From", `Load (${unit})`, `Setups (${unit})`,
            `Open (${unit})`, "Utilization"],
        ...centres.flatMap(({ name, lanes }) => plan.periods.slice(1).map(({ start }, i) => {
            const { open, taken, setup } = loadOf(lanes, [i + 1]);

            return [name, { day: start }, inHours(taken), inHours(setup),
                open === null ? null : inHours(open), shareOf(lanes, [i + 1])];
        })),
    ];
}

/**
 * @param {string} [view]
 * @returns {HTMLElement[]}
 */
export function makeLoadTable(view) {
    const machines = plan.lanes.filter((lane) => !lane.isResource);
    /** @type {[string, Centre[]][]} */
    const views = [
        ["work centres", listCentres(false)],
        ["machines", machines.length === listCentres(false).length ? []
            : machines.map((lane) => ({ name: lane.name, lanes: [lane] }))],
        ["people and tools", listCentres(true)],
    ];

    return makeTable({
        topic: "load", noun: "row", toFile: listDailyLoad,
        note: `${hasClock() ? "Hours" : "Ticks"} of setups and work, of those that are open.`,
        views: Object.fromEntries(views.filter(([, rows], i) => rows.length > 0 ||
            (i === 0 && plan.lanes.length === 0))),
        columns: [
            { title: "Name", value: ({ name }) => name, classes: ".sticky" },
            loadColumn("In all", 0),
            {
                title: "Setups", classes: ".number", value: ({ lanes }) => loadOf(lanes, [0]).setup,
                show: ({ lanes }) => hoursText(loadOf(lanes, [0]).setup),
            },
            ...listWorkingDays().map((day) =>
                loadColumn(formatTime(plan.periods[day].start, "%a %d %b"), day)),
        ],
    }, view);
}

// Offers the SQL that pins a step. The page itself changes nothing.
import { byId, fill, make } from "./dom.js";
import { plan } from "./plan.js";
import { HOUR, MINUTE, formatTime, hasClock, localOf, roundStep, tickOf, timeText }
    from "./time.js";

/**
 * @typedef {import("./plan.js").Step} Step
 * @typedef {import("./plan.js").Lane} Lane
 * @typedef {{step: Step, lane: Lane, start: number}} Pin
 */

const SNAP_PIXELS = 4;

/**
 * @param {Step} step
 * @returns {boolean}
 */
export function canPin(step) {
    return ["planned", "held", "pinned"].includes(step.mark);
}

/**
 * @param {Step} step
 * @param {Lane} lane
 * @param {number} wanted
 * @param {number} ticksPerPixel
 * @returns {Pin} at a round time from now on at which the machine is open
 */
export function snapPin(step, lane, wanted, ticksPerPixel) {
    const least = SNAP_PIXELS * ticksPerPixel;
    const size = hasClock() ? [1000, MINUTE, 5 * MINUTE, 15 * MINUTE]
        .find((size) => size >= least * plan.tick) || HOUR : roundStep(least / 2);
    const round = hasClock() ? tickOf(Math.round(localOf(wanted) / size) * size)
        : Math.round(wanted / size) * size;
    const start = Math.max(plan.now, wanted === step.start ? wanted : Math.round(round));
    const closed = lane.closed.find((span) => span.start <= start && start < span.end);

    return { step, lane, start: closed ? closed.end : start };
}

/**
 * @param {string} text
 * @returns {string} a literal on one line, whatever standard_conforming_strings is
 */
function sqlText(text) {
    const escaped = [...text].map((letter) => letter === "\\" ? "\\\\"
        : letter < " " ? `\\x${letter.charCodeAt(0).toString(16).padStart(2, "0")}` : letter)
        .join("");

    return `${escaped === text ? "" : "E"}'${escaped.replace(/'/g, "''")}'`;
}

/**
 * @param {number} tick
 * @returns {string} a clock time, unless that would not name exactly this tick
 */
function sqlTick(tick) {
    const isPlain = hasClock() && plan.tick % 1000 === 0 && localOf(tick) % 1000 === 0 &&
        plan.clock.slice(1).every(([change]) => Math.abs(tick - change) * plan.tick > 2 * HOUR);

    return !isPlain ? `(VALUES (${tick})) pin (tick)` : `jss_ticks(${sqlText(plan.run.problem)}, '${
        formatTime(tick, localOf(tick) % MINUTE === 0 ? "%F %R" : "%F %T")}') tick`;
}

/**
 * @param {Pin} pin
 * @returns {string[]} what stands in its way in this plan
 */
function listObstacles({ step, lane, start }) {
    const end = start + step.duration;
    const { order } = step;
    const rivals = lane.capacity !== 1 ? [] : lane.bars.map((bar) => bar.step)
        .filter((other) => other !== step && other.setup.start < end && other.end > start);
    const movable = rivals.filter(({ mark }) => mark === "planned" || mark === "held");
    const material = step.mark === "pinned" ? null : step.earliestStart;
    const awaited = step.follows.filter((before) => start < Math.min(before.end, step.start));
    /** @type {(other: Step) => string} */
    const named = (other) => `${other.order.name} step ${other.number}`;

    return [
        start < order.release &&
            `No plan can keep this: the order is not released until ${timeText(order.release)}.`,
        ...rivals.filter((other) => !movable.includes(other))
            .map((other) => `${named(other)} is ${other.mark} there, and cannot make way.`),
        ...awaited.map((before) =>
            `${named(before)} would have to end sooner than ${timeText(before.end)}.`),
        movable.length > 0 && `${movable.slice(0, 3).map(named).join(", ")} would make way.`,
        material !== null && start < material &&
            `This replaces the step's earliest start, ${timeText(material)}.`,
        order.due !== null && end > order.due && order.standing !== "late" &&
            "The order would be late.",
    ].flatMap((obstacle) => obstacle || []);
}

/**
 * @param {string} title
 * @param {string[]} notes
 * @param {string} sql
 * @returns {void}
 */
function offerSql(title, notes, sql) {
    byId("pin-title").textContent = title;
    fill(byId("pin-notes"), notes.map((note) => make("li", note)));
    byId("pin-sql").textContent = sql;
    byId("pin-copy").textContent = "Copy";
    /** @type {HTMLDialogElement} */ (byId("pin")).showModal();
}

/**
 * @param {Pin} pin
 * @returns {void}
 */
function offerPin(pin) {
    const { step, lane, start } = pin;
    const [problem, job, machine] = [plan.run.problem, step.order.name, lane.name].map(sqlText);

    offerSql(`Pin ${step.order.name} step ${step.number} on ${lane.name} at ${timeText(start)}`,
        listObstacles(pin), [
            "INSERT INTO jss_steps (problem, job, step, machine, earliest_start, latest_start)",
            `SELECT ${problem}, ${job}, ${step.number}, ${machine}, tick, tick`,
            `FROM ${sqlTick(start)}`,
            "ON CONFLICT (problem, job, step) DO UPDATE SET machine = excluded.machine,",
            "    earliest_start = excluded.earliest_start, latest_start = excluded.latest_start;",
        ].join("\n"));
}

/**
 * @param {Step} step
 * @returns {void}
 */
function offerUnpin(step) {
    offerSql(`Free ${step.order.name} step ${step.number}`, [], [
        "UPDATE jss_steps SET machine = NULL, earliest_start = NULL, latest_start = NULL",
        `WHERE (problem, job, step) = (${sqlText(plan.run.problem)}, ${
            sqlText(step.order.name)}, ${step.number});`,
    ].join("\n"));
}

/**
 * What a drag, or a button in an order's panel, does. The live board puts its own in.
 * @type {{verb: string, mayEdit: () => boolean, drop: (pin: Pin) => void, pin: (pin: Pin) => void,
 *         free: (step: Step) => void, offerForStep: (step: Step) => ?HTMLElement,
 *         offerForOrder: (order: import("./plan.js").Order) => ?HTMLElement}}
 */
export const editor = {
    verb: "Pin", mayEdit: () => true, drop: offerPin, pin: offerPin, free: offerUnpin,
    offerForStep: () => null, offerForOrder: () => null,
};

/** @returns {void} */
export function connectPins() {
    byId("pin-copy").addEventListener("click", () => {
        /** @type {Selection} */ (getSelection()).selectAllChildren(byId("pin-sql"));

        // Unlike navigator.clipboard, this works on a page that came by plain HTTP.
        byId("pin-copy").textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    });
}

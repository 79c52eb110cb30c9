// What a planner asks first: which orders are late, what holds them up, and what has changed.
import { counted, fill, make, makeButton } from "./dom.js";
import { FULL, findBottleneck, findCulprit, percentText } from "./load.js";
import { showTab } from "./main.js";
import { isShort, listAwaitedSupplies } from "./material.js";
import { makeOrderLink } from "./order.js";
import { changesOf, slackOf } from "./orders.js";
import { plan } from "./plan.js";
import { formatTime, hasClock, lengthText, spanText } from "./time.js";

/** @typedef {import("./plan.js").Order} Order */

const FIRST_WARNINGS = 2;

/** @returns {string} */
export function describeRun() {
    const { run, isPublished, successor } = plan.run;
    const standing = !isPublished ? "not published"
        : successor ? `replaced by run ${successor}` : "published";

    return `Run ${run}, ${standing}, as of ${
        hasClock() ? formatTime(plan.now, "%a %d %b %Y %R") : `tick ${plan.now}`}`;
}

/**
 * @param {string} kind
 * @param {string} title
 * @param {string} figure
 * @param {string} note
 * @param {[string, string?]} target a tab, and a view of its table
 * @returns {HTMLElement}
 */
function makeTile(kind, title, figure, note, target) {
    const tile = makeButton(`button.tile.${kind}`, () => showTab(...target), make("span", title),
        make("b", figure), make("small", note));

    tile.title = `${figure}: ${note}`;
    return tile;
}

/** @returns {HTMLElement[]} */
function makeOrderTiles() {
    const counting = plan.orders.filter((order) => !order.isComponent);
    const components = plan.orders.length - counting.length;
    const [late, risk, fine, undated] = ["late", "risk", "fine", "undated"]
        .map((standing) => counting.filter((order) => order.standing === standing));
    const delays = late.map((order) => -Number(slackOf(order)));
    const total = delays.reduce((sum, delay) => sum + delay, 0);
    const worst = delays.reduce((most, delay) => Math.max(most, delay), 0);
    const lateNote = late.length < 2 ? late.map(({ name }) => `${name}, by ${lengthText(worst)}`)
        : `by ${lengthText(total / late.length)} on average, ${lengthText(worst)} at most`;
    /** @type {(orders: Order[]) => string} */
    const doneText = (orders) => {
        const count = orders.filter((order) => order.isDone).length;

        return count > 0 ? `; ${count} done` : "";
    };

    if (undated.length === counting.length) {
        return [makeTile("plain", "Orders", undated.length.toLocaleString("en"),
            undated.length > 0 ? "none has a due date" : "", ["orders"])];
    }
    return [
        makeTile("fine", "On time", counted(fine.length, "order"),
            `of ${counting.length.toLocaleString("en")}${doneText(fine)}${
                undated.length > 0 ? `; ${undated.length} without a due date` : ""}${
                components > 0 ? `; besides ${counted(components, "component order")}` : ""}`,
            ["orders", "on time"]),
        makeTile("risk", "At risk", counted(risk.length, "order"),
            "on time in under 9 replays of 10",
            ["orders", "at risk"]),
        makeTile("late", "Late", counted(late.length, "order"), lateNote + doneText(late),
            ["orders", "late"]),
    ];
}

/** @returns {HTMLElement[]} */
function makeBottleneckTile() {
    const centre = findBottleneck();
    const culprit = findCulprit();

    if (!centre) {
        return [];
    }

    const { name, lanes, fullDays, share } = centre;
    const load = fullDays.length > 1 && share < FULL
        ? `full on ${counted(fullDays.length, "day")}`
        : `${percentText(share)} of its open ${hasClock() ? "hours" : "time"} taken`;
    const waits = culprit &&
        `; late orders wait longest for ${culprit.lanes[0] === lanes[0] ? "it" : culprit.name}`;

    return [makeTile("wide", "Bottleneck", name, load + (waits || ""),
        ["load", lanes[0].isResource ? "people and tools" : "work centres"])];
}

/** @returns {HTMLElement[]} */
function makeMaterialTile() {
    const short = plan.items.filter(isShort);
    const leftOut = short.flatMap((item) => item.leftOut).length;
    const waiting = new Set(listAwaitedSupplies().flatMap(({ orders }) => orders)).size;
    const notes = [leftOut > 0 && `${counted(leftOut, "order")} without a date`,
        waiting > 0 && `${counted(waiting, "late order")} waiting for supplies`].filter(Boolean);

    return plan.items.length === 0 ? [] : [makeTile(leftOut > 0 ? "late" : "plain", "Material",
        short.length > 0 ? `${counted(short.length, "item")} short` : "nothing short",
        notes.join("; "), ["material", short.length > 0 ? "shortages" : "awaited supplies"])];
}

/** @returns {HTMLElement[]} */
function makeChangeTile() {
    const changes = plan.orders.flatMap(changesOf);
    const moved = plan.steps.filter((step) => step.former && step.former.lane !== step.lane);
    /** @type {(name: string) => string} */
    const tally = (name) => {
        const count = changes.filter((change) => change === name).length;

        return count > 0 ? `${count} ${name}` : "";
    };
    const turns = ["newly late", "no longer late"].map(tally).filter(Boolean);
    const rest = [...turns.slice(1), ...["later", "sooner", "new"].map(tally),
        plan.goneCount > 0 && `${plan.goneCount} gone`,
        moved.length > 0 && `${counted(moved.length, "step")} on another machine`].filter(Boolean);
    const isSame = turns.length + rest.length === 0 && !plan.steps.some((step) => step.former);

    return plan.compared === null ? [] : [makeTile("wide", `Since run ${plan.compared}`,
        turns[0] || (isSame ? "no change" : "none newly late"), rest.join(", "),
        ["orders", "changed"])];
}

/** @returns {HTMLElement[]} */
export function makeTiles() {
    const end = plan.orders.reduce((last, order) => Math.max(last, order.end), -Infinity);

    return [...makeOrderTiles(), ...makeBottleneckTile(), ...makeMaterialTile(),
        ...makeChangeTile(),
        ...plan.orders.length === 0 ? [] : [makeTile("plain", "Last order ends",
            formatTime(end, "%a %d %b"), hasClock() ? formatTime(end, "at %R") : "ticks",
            ["orders"])]];
}

/** @returns {HTMLElement[]} the gravest warnings, and what the report leaves out */
export function makeNotices() {
    const more = plan.warningCount - FIRST_WARNINGS;
    const scope = [plan.isFiltered && "some machines", plan.isCropped && spanText(plan.span)];
    const notices = plan.warnings.slice(0, FIRST_WARNINGS).map(({ text }, i) => {
        const notice = make("p.warning", make("b", "Warning"), make("span", text),
            i === FIRST_WARNINGS - 1 && more > 0 &&
                makeButton("button.link", () => showTab("warnings"), `and ${more} more`));

        notice.title = text;
        return notice;
    });

    return !scope.some(Boolean) ? notices : [make("p.scope", `Only ${
        scope.filter(Boolean).join(", ")}: ${plan.orders.length} of ${
        counted(plan.orderCount, "order")}.`), ...notices];
}

/** @returns {HTMLElement[]} */
export function makeWarningList() {
    const rest = plan.warningCount - plan.warnings.length;

    return [make("div.text", fill(make("ol"), plan.warnings.map(({ text, order }) =>
        make("li", text, " ", order ? makeOrderLink(order) : null))),
    rest > 0 && make("p", `jss_warnings has ${rest} more.`))];
}

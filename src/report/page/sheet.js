// A picture of the chart, for the screen or for a page: names, axis, rows, and an order's arrows.
import { drawAxis } from "./axis.js";
import { bandOf, drawRow } from "./bars.js";
import { fill, make, makeButton } from "./dom.js";
import { daysWithin, percentText, shareOf } from "./load.js";
import { STANDINGS } from "./orders.js";
import { LAYER, Painter, textWidth } from "./painter.js";
import { plan } from "./plan.js";
import { countBefore, hasClock } from "./time.js";

/**
 * @typedef {import("./plan.js").Step} Step
 * @typedef {import("./plan.js").Order} Order
 * @typedef {import("./rows.js").Row} Row
 * @typedef {import("./bars.js").Canvas} Canvas
 * @typedef {import("./bars.js").Style} Style
 *
 * @typedef {object} Window
 * @property {Row[]} rows
 * @property {number} top
 * @property {number} height
 * @property {number} namesWidth
 */

/**
 * @param {string} view machine or order
 * @returns {number}
 */
export function measureNames(view) {
    const longest = [...view === "order" ? plan.orders : [...plan.groups, ...plan.lanes]]
        .reduce((most, { name }) => name.length > most.length ? name : most, "");

    return Math.round(Math.min(240, Math.max(120, textWidth(longest) * 1.25 + 70)));
}

/**
 * @param {Row[]} rows
 * @param {Step} step
 * @returns {?import("./bars.js").Band} from the top of all rows; null if none has it
 */
export function findBand(rows, step) {
    const row = rows.find((row) => row.lane === step.lane || row.order === step.order ||
        (row.isFolded && row.group && row.group.lanes.includes(step.lane)));
    const bar = row && row.lane && row.lane.bars.find((bar) => bar.step === step);

    return row ? bandOf(row, row.top, bar ? bar.track : row.order ? step.orderTrack : 0) : null;
}

/**
 * @param {Canvas} canvas
 * @param {Window} window
 * @param {Step} from
 * @param {Step} to
 * @returns {void}
 */
function drawArrow({ painter, frame }, { rows, top }, from, to) {
    const [tail, head] = [findBand(rows, from), findBand(rows, to)];

    if (!tail || !head) {
        return;
    }

    // A step that hands on lots is left while it runs. Far ends are brought nearer.
    const [x1, x2] = [Math.min(from.end, to.start), to.start]
        .map((time) => Math.max(-1e5, Math.min(1e5, frame.xOf(time))));
    const y1 = tail.y + tail.height / 2 - top;
    const sense = Math.sign(head.y - tail.y);
    const y2 = head.y + head.height * (1 - sense) / 2 - top;
    const look = from.order === to.order ? "arrow" : "arrow other";

    painter.path(LAYER.top, look, `M${x1} ${y1}H${sense === 0 ? x2 : `${x2 + 2}V${y2}`}`);
    painter.sign(LAYER.top, "arrow-head", sense === 0 ? x2 : x2 + 2, y2,
        sense === 0 ? "l-7 -4v8z" : `l-4 ${-7 * sense}h8z`);
}

/**
 * @param {Canvas} canvas
 * @param {Window} window
 * @param {Order} order
 * @returns {void}
 */
function drawRoute(canvas, window, order) {
    const { painter, frame } = canvas;

    for (const step of order.steps) {
        step.follows.forEach((before) => drawArrow(canvas, window, before, step));
        step.followers.filter((after) => after.order !== order)
            .forEach((after) => drawArrow(canvas, window, step, after));
    }
    if (order.due !== null) {
        const x = frame.xOf(order.due);

        painter.sign(LAYER.top, "due-line", x, 0, `V${painter.height}`);
        if (frame.shows({ start: order.due, end: order.due })) {
            painter.text(LAYER.top, "reason", x + 4, 12, "due");
        }
    }
}

/**
 * @param {Row} row
 * @param {number[]} days whose load it shows
 * @param {?((row: Row) => void)} click
 * @returns {HTMLElement}
 */
function makeName(row, days, click) {
    const { group, lane, order } = row;
    const name = (lane || order || group || { name: String(row.title) }).name;
    const isHead = group || (lane && !row.isIndented &&
        plan.groups.some(({ lanes, isResource }) => !isResource && lanes.length > 1));
    const note = order ? order.standing === "late" || order.standing === "risk"
        ? make(`span.badge.${order.standing}`, STANDINGS[order.standing]) : null
        : make("small", percentText(shareOf(lane ? [lane] : group ? group.lanes : [], days)));
    const classes = row.title ? ".name.divider" : isHead ? ".name.group"
        : row.isIndented ? ".name.indented" : ".name";
    const element = click && (group || order)
        ? makeButton(`button${classes}`, () => click(row), make("span", name), note)
        : make(`div${classes}`, make("span", name), note);

    if (group && click) {
        element.setAttribute("aria-expanded", String(!row.isFolded));
    }
    element.title = order ? `${name} ${order.description}` : name;
    element.style.height = `${row.height}px`;
    element.style.lineHeight = `${Math.min(row.height, Math.max(26, row.trackHeight)) - 1}px`;
    return element;
}

/**
 * @param {import("./scale.js").Frame} frame
 * @param {Window} window
 * @param {Style} style
 * @param {?((row: Row) => void)} click what a click on a name does
 * @returns {{element: HTMLElement, hits: import("./bars.js").Hit[]}}
 */
export function drawSheet(frame, window, style, click) {
    const { rows, top, height } = window;
    const painter = new Painter(frame.width, height);
    /** @type {Canvas} */
    const canvas = { painter, frame, style, hits: [], fades: !(rows[0] && rows[0].order) };
    const visible = rows.slice(countBefore(rows, (row) => row.top + row.height <= top),
        countBefore(rows, (row) => row.top < top + height));
    const days = daysWithin(frame.core());
    const names = fill(make("div"), visible.map((row) => makeName(row, days, click)));
    const axis = drawAxis(frame, painter);
    const corner = make("span", rows.length > 0 && !rows[0].order && "load");

    visible.forEach((row) => drawRow(canvas, row, row.top - top));
    if (style.chosen) {
        drawRoute(canvas, window, style.chosen);
    }
    corner.title = "Of the open time, on the days in sight";

    // The name of a tall lane stays in sight as long as the lane does.
    if (visible.length > 0) {
        const hidden = top - visible[0].top;

        names.style.marginTop = `${-hidden}px`;
        /** @type {HTMLElement} */ (names.firstChild).style.paddingTop =
            `${Math.max(0, Math.min(hidden, visible[0].height - 40))}px`;
    }

    const element = make("div.sheet",
        make("div.corner", make("span", hasClock() ? plan.run.zone : "ticks"), corner),
        make("div.axis", axis), make("div.names", names), make("div.plot", painter.finish()));

    element.style.gridTemplateColumns = `${window.namesWidth}px ${frame.width}px`;
    element.style.gridTemplateRows = `auto ${height}px`;
    return { element, hits: canvas.hits };
}

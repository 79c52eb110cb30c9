// What a row of the chart shows.
import { LAYER, fitText } from "./painter.js";
import { plan } from "./plan.js";
import { GAP_SHARE, cutOut } from "./scale.js";

/**
 * @typedef {import("./plan.js").Span} Span
 * @typedef {import("./plan.js").Step} Step
 * @typedef {import("./plan.js").Lane} Lane
 * @typedef {import("./plan.js").Order} Order
 * @typedef {import("./rows.js").Row} Row
 * @typedef {{y: number, height: number}} Band
 *
 * @typedef {object} Style
 * @property {string} colouring order, family or lateness
 * @property {boolean} showsFormer
 * @property {?Order} chosen
 *
 * @typedef {Band & {left: number, right: number, lane: Lane}} Area
 * @typedef {Area & {step?: Step, off?: import("./plan.js").TimeOff}} Hit what the pointer can find
 *
 * @typedef {object} Canvas
 * @property {import("./painter.js").Painter} painter
 * @property {import("./scale.js").Frame} frame
 * @property {Style} style
 * @property {Hit[]} hits
 * @property {boolean} fades whether the other orders do, when one is chosen
 */

const PIN_SIGN = "m4 1a3.5 3.5 0 1 1 0.01 0zv6";

/** @type {Record<string, string>} paths, from the middle of their left edge */
export const SIGNS = { running: "m0 -4l7 4l-7 4z", pinned: PIN_SIGN, fixed: PIN_SIGN };
export const DUE_SIGN = "m0 -6l5 6l-5 6l-5 -6z";

const THINNEST = 1;
const LEAST_PAUSE = 3; // pixels; a shorter pause does not break its bar, nor does a hidden one
const LEAST_REASON = 60; // pixels that a reason gets, even beyond its downtime
const BUCKET = 3; // pixels of a folded group's load

/**
 * @param {Row} row
 * @param {number} top of the row, in the picture
 * @param {number} track
 * @returns {Band}
 */
export function bandOf(row, top, track) {
    const margin = row.trackHeight > 24 ? Math.round(row.trackHeight / 6) : 1;

    return {
        y: top + track * row.trackHeight % row.height + margin,
        height: row.trackHeight - (row.trackHeight > 10 ? 2 * margin : margin),
    };
}

/**
 * @param {Step} step
 * @param {string} colouring
 * @returns {string}
 */
function lookOf(step, colouring) {
    if (step.mark === "done") {
        return "work done";
    }
    if (colouring === "lateness") {
        return `work ${step.order.standing}`;
    }

    const colour = colouring === "family" ? step.familyColour : step.order.colour;

    return colour ? `work|${colour}` : "work undated";
}

/**
 * @param {Canvas} canvas
 * @param {Lane} lane
 * @param {Span} span
 * @returns {[number, number][]} its stretches of pixels between the lane's pauses
 */
function piecesOf({ frame }, lane, span) {
    const [left, right] = [frame.xOf(span.start), frame.xOf(span.end)];
    /** @type {[number, number][]} */
    const pieces = [];
    let end = span.start;

    for (const piece of right - left > LEAST_PAUSE ? cutOut(lane.closed, span) : []) {
        const last = pieces[pieces.length - 1];
        const x = frame.xOf(piece.start);

        if (last && x - last[1] < LEAST_PAUSE + (piece.start - end) * frame.zoom * GAP_SHARE) {
            last[1] = frame.xOf(piece.end);
        } else {
            pieces.push([x, frame.xOf(piece.end)]);
        }
        end = piece.end;
    }
    return pieces.length > 0 ? pieces : [[left, Math.max(right, left + THINNEST)]];
}

/**
 * @param {Canvas} canvas
 * @param {Step} step
 * @returns {boolean}
 */
function isFaded({ style, fades }, step) {
    return fades && style.chosen !== null && style.chosen !== step.order;
}

/**
 * @param {Canvas} canvas
 * @param {Step} step
 * @param {Lane} lane
 * @param {Span} span
 * @param {Band} band
 * @param {string} label
 * @returns {void}
 */
function drawWork(canvas, step, lane, span, { y, height }, label) {
    const { painter, frame, style } = canvas;
    const [layer, above] = isFaded(canvas, step) ? [LAYER.faded, LAYER.faded]
        : [LAYER.bars, LAYER.marks];
    const look = lookOf(step, style.colouring);
    const outline = step.mark !== "planned" && step.mark !== "done" ? step.mark
        : style.chosen === step.order && "chosen";
    const pieces = piecesOf(canvas, lane, span);
    const left = frame.xOf(span.start);
    const right = Math.max(frame.xOf(span.end), left + THINNEST);
    let [labelX, room] = [0, 0];

    if (pieces.length > 1 || pieces[0][0] > left || pieces[0][1] < right) {
        painter.box(layer, look, left, right, y + height / 2 - 1, 2);
    }
    for (const [from, to] of pieces) {
        const visible = Math.min(to, frame.width) - Math.max(from, 0);

        painter.box(layer, look, from, to - from > 4 ? to - 1 : to, y, height);
        if (outline) {
            painter.box(above, `outline ${outline}`, from, Math.max(to - 1, from + 1), y, height);
        }
        [labelX, room] = visible > room ? [Math.max(from, 0), visible] : [labelX, room];
    }
    if (height > 10) {
        const ink = look === "work late" ? "on-late" : "";
        const indent = step.mark in SIGNS && room > 14 ? 11 : 0;
        const isNumbered = label === step.order.name && /\d$/.test(label);

        if (indent > 0) {
            painter.sign(above, `sign ${ink}`, labelX + 3, y + height / 2, SIGNS[step.mark]);
        }
        painter.text(above, `label ${ink}`, labelX + 3 + indent, y + height / 2 + 4,
            fitText(label, room - 6 - indent, isNumbered));
    }
    canvas.hits.push({ step, lane, left, right, y, height });
}

/**
 * @param {Canvas} canvas
 * @param {Step} step
 * @param {Band} band
 * @param {string} label
 * @returns {void}
 */
function drawStep(canvas, step, band, label) {
    const { painter, frame } = canvas;
    const { y, height } = band;
    const { lane, order } = step;
    const layer = isFaded(canvas, step) ? LAYER.faded : LAYER.bars;

    if (step.blockedEnd > step.end) {
        painter.box(layer, "blocked", frame.xOf(step.end), frame.xOf(step.blockedEnd), y + 1,
            height - 2);
    }
    drawWork(canvas, step, lane, step, band, label);
    if (order.due !== null && step.end > order.due && canvas.style.colouring !== "lateness") {
        const left = frame.xOf(Math.max(step.start, order.due));
        const right = Math.max(frame.xOf(step.end) - 1, left + THINNEST);

        painter.box(layer === LAYER.bars ? LAYER.marks : layer, "overdue", left, right,
            y + height - 2, height > 14 ? 4 : 2);
    }
}

/**
 * @param {Canvas} canvas
 * @param {Step} step
 * @param {Band} band
 * @returns {void}
 */
function drawSetup(canvas, step, { y, height }) {
    const { lane, setup } = step;

    for (const [left, right] of setup.start < setup.end ? piecesOf(canvas, lane, setup) : []) {
        canvas.painter.box(isFaded(canvas, step) ? LAYER.faded : LAYER.bars, "setup", left, right,
            y + height / 3, height / 3);
        canvas.hits.push({ step, lane, left, right, y, height });
    }
}

/**
 * Part of a crew is away from the bottom of its lane.
 * @param {Canvas} canvas
 * @param {Lane} lane
 * @param {Band} whole
 * @returns {void}
 */
function drawTimesOff({ painter, frame, hits }, lane, whole) {
    for (const off of lane.timesOff.filter((off) => frame.shows(off))) {
        const left = frame.xOf(off.start);
        const right = Math.max(frame.xOf(off.end), off.isRegular ? left : left + 2);
        const share = off.amount === null ? 1 : off.amount / Number(lane.capacity);
        const height = Math.round(whole.height * share);
        const y = whole.y + whole.height - height;

        if (right - left > 0.5) {
            painter.box(off.isRegular ? LAYER.ground : LAYER.grid,
                off.isRegular ? "closed" : "broken", left, right, y, height);
            hits.push({ off, lane, left, right, y, height });
        }
        if (!off.isRegular && height > 10 && right - Math.max(0, left) > 12) {
            const x = Math.max(0, left);
            const room = Math.max(LEAST_REASON, (Math.min(right, frame.width) - x - 8) / 1.15);

            painter.text(LAYER.words, "reason", x + 4, y + height / 2 + 4,
                fitText(reasonOf(lane, off), room, false));
        }
    }
}

/**
 * @param {Lane} lane
 * @param {import("./plan.js").TimeOff} off
 * @returns {string}
 */
export function reasonOf(lane, off) {
    if (off.reason === null) {
        return "not available yet";
    }
    if (off.isRegular && /^(shift(: \{.*)?)?$/.test(off.reason)) {
        return "between shifts";
    }
    return off.reason || (lane.isResource ? "absent" : "down");
}

/**
 * @param {Canvas} canvas
 * @param {Step} step
 * @param {number} y
 * @returns {void}
 */
function drawFormerPlace({ painter, frame, style }, step, y) {
    if (step.former && style.showsFormer && frame.shows(step.former) &&
        (style.chosen === null || style.chosen === step.order)) {
        const left = frame.xOf(step.former.start);

        painter.box(LAYER.marks, "former", left,
            Math.max(frame.xOf(step.former.end) - 2, left + THINNEST), y + 0.5, 2.5);
    }
}

/**
 * @param {Canvas} canvas
 * @param {Row} row
 * @param {Lane} lane
 * @param {number} top
 * @returns {void}
 */
function drawLane(canvas, row, lane, top) {
    drawTimesOff(canvas, lane, { y: top, height: row.height });
    for (const bar of lane.bars) {
        if (canvas.frame.shows(bar) && (!row.only || row.only === bar.step.order)) {
            const { step, amount } = bar;
            const band = bandOf(row, top, bar.track);
            const label = canvas.style.colouring === "family" && step.family || step.order.name;

            if (lane.isResource) {
                drawWork(canvas, step, lane, bar, band,
                    amount > 1 ? `${amount}\xd7 ${label}` : label);
            } else {
                drawSetup(canvas, step, band);
                drawStep(canvas, step, band, label);
            }
        }
    }
    lane.formerSteps.forEach((step) => drawFormerPlace(canvas, step, top));
}

/**
 * How much of a folded group is taken, over time. Its breakdowns stay in sight.
 * @param {Canvas} canvas
 * @param {Lane[]} lanes
 * @param {Band} band
 * @returns {void}
 */
function drawLoad(canvas, lanes, { y, height }) {
    const { painter, frame } = canvas;
    const levels = new Float64Array(Math.ceil(frame.width / BUCKET));
    let room = 0;

    for (const lane of lanes) {
        room += lane.isResource ? lane.capacity || 1 : lane.trackCount;
        for (const bar of lane.bars.filter((bar) => frame.shows(bar))) {
            for (const piece of cutOut(lane.closed, bar)) {
                const [from, to] = [frame.xOf(piece.start) / BUCKET, frame.xOf(piece.end) / BUCKET];

                for (let i = Math.max(0, Math.floor(from)); i < Math.min(levels.length, to); i++) {
                    levels[i] += bar.amount * (Math.min(to, i + 1) - Math.max(from, i));
                }
            }
        }
        for (const off of lane.timesOff.filter((off) => !off.isRegular && frame.shows(off))) {
            const [left, right] = [frame.xOf(off.start), frame.xOf(off.end) + 1];

            painter.box(LAYER.marks, "broken", left, right, y - 3, 7);
            canvas.hits.push({ off, lane, left, right, y: y - 3, height: 7 });
        }
    }
    painter.path(LAYER.bars, "taken", `M0 ${y + height}${Array.from(levels, (level) =>
        `V${(y + height * (1 - Math.min(1, level / room))).toFixed(1)}h${BUCKET}`).join("")
    }V${y + height}z`);
}

/**
 * @param {Canvas} canvas
 * @param {Row} row
 * @param {Order} order
 * @param {number} top
 * @returns {void}
 */
function drawOrder(canvas, row, order, top) {
    const { painter, frame } = canvas;
    const middle = top + row.height / 2;

    if (order === canvas.style.chosen) {
        painter.box(LAYER.ground, "spotlight", 0, frame.width, top, row.height);
    }
    painter.box(LAYER.grid, "thread", frame.xOf(order.start), frame.xOf(order.end),
        middle - 0.5, 1);
    for (const step of order.steps) {
        if (frame.shows({ start: step.start, end: Math.max(step.end, step.blockedEnd) })) {
            drawStep(canvas, step, bandOf(row, top, step.orderTrack), step.lane.name);
        }
        drawFormerPlace(canvas, step, top);
    }
    if (order.due !== null) {
        painter.sign(LAYER.top, "due", frame.xOf(order.due), middle, DUE_SIGN);
    }
}

/**
 * @param {Canvas} canvas
 * @param {Row} row
 * @param {number} top
 * @returns {void}
 */
export function drawRow(canvas, row, top) {
    const { painter, frame } = canvas;

    painter.path(LAYER.grid, "grid", `M0 ${top + row.height - 0.5}H${frame.width}`);
    if (row.lane) {
        drawLane(canvas, row, row.lane, top);
    } else if (row.order) {
        drawOrder(canvas, row, row.order, top);
    } else if (row.group && row.isFolded) {
        drawLoad(canvas, row.group.lanes, bandOf(row, top, 0));
    } else {
        painter.box(LAYER.ground, "heading", 0, frame.width, top, row.height);
    }
    if (plan.now > frame.start) {
        painter.box(LAYER.ground, "past", 0, frame.xOf(plan.now), top, row.height);
    }
}

// The pointer, the wheel and the keys on the chart.
import { AXIS_HEIGHT } from "./axis.js";
import { reasonOf } from "./bars.js";
import { chart, panChart, showNextDays, showSpan, zoomChart } from "./chart.js";
import { byId, fill, make, makeFacts } from "./dom.js";
import { chooseOrder, describeStep } from "./order.js";
import { canPin, editor, snapPin } from "./pin.js";
import { plan } from "./plan.js";
import { findBand } from "./sheet.js";
import { spanText, timeText } from "./time.js";

/**
 * @typedef {import("./bars.js").Hit} Hit
 * @typedef {import("./pin.js").Pin} Pin
 * @typedef {{x: number, y: number}} Point in the plot
 * @typedef {{from: Point, last: Point, hit: Hit | undefined, hasMoved: boolean}} Drag
 */

const SLOP = 4; // pixels that a click may slip
const NARROWEST_HANDLE = 6; // a drag on a narrower bar moves the chart
const KEY_PAN = 0.15; // of the width

/** @type {?Drag} */
let drag = null;

/** @returns {boolean} */
export function isDragging() {
    return drag !== null;
}

/**
 * @param {MouseEvent} event
 * @returns {Point}
 */
function pointOf(event) {
    const box = byId("scroller").getBoundingClientRect();

    return {
        x: event.clientX - box.left - chart.namesWidth, y: event.clientY - box.top - AXIS_HEIGHT,
    };
}

/**
 * A breakdown goes before the step that pauses for it, and a step before a night.
 * @param {Point} point
 * @returns {Hit | undefined}
 */
function hitAt({ x, y }) {
    const near = chart.hits.filter((hit) => x >= 0 && y >= 0 && y >= hit.y &&
        y <= hit.y + hit.height && x >= hit.left - 2 && x <= hit.right + 2);
    const exact = near.filter((hit) => x >= hit.left && x <= hit.right);
    /** @type {(hit: Hit) => unknown} */
    const isBreakdown = ({ off }) => off && !off.isRegular;

    return exact.find(isBreakdown) || exact.find((hit) => hit.step) ||
        near.find((hit) => hit.step) || near.find(isBreakdown) || near[0];
}

/**
 * @param {?MouseEvent} event
 * @param {import("./dom.js").Child[]} children
 * @returns {void}
 */
function showTip(event, children) {
    const tip = fill(byId("tip"), children);

    tip.hidden = !event || children.length === 0;
    if (event && !tip.hidden) {
        const fitsBelow = event.clientY + 22 + tip.offsetHeight < innerHeight;

        tip.style.left = `${Math.max(0, Math.min(event.clientX + 12,
            innerWidth - tip.offsetWidth - 8))}px`;
        tip.style.top = `${event.clientY + (fitsBelow ? 22 : -tip.offsetHeight - 14)}px`;
    }
}

/**
 * @param {Hit} hit
 * @returns {import("./dom.js").Child[]}
 */
function describeHit({ step, off, lane }) {
    if (step) {
        return describeStep(step);
    }
    return !off ? [] : [make("b", `${lane.name}: ${reasonOf(lane, off)}`), makeFacts([
        ["When", spanText(off)],
        ["Away", off.amount !== null && `${off.amount} of ${lane.capacity}`],
    ])];
}

/**
 * @param {Drag} current
 * @returns {?Pin} where the dragged step would go; null if the chart is dragged
 */
function pinOf({ hit, from, last }) {
    if (!hit || !hit.step || hit.lane.isResource || !canPin(hit.step) ||
        hit.right - hit.left < NARROWEST_HANDLE || !editor.mayEdit()) {
        return null;
    }

    const { step } = hit;
    const y = last.y + byId("scroller").scrollTop;
    const row = chart.rows.find((row) => row.top <= y && y < row.top + row.height);
    const lane = row && row.lane && step.choices.includes(row.lane) ? row.lane : step.lane;
    const shift = last.x - from.x;
    const time = chart.frame.timeAt(chart.frame.xOf(step.start) + shift);

    return snapPin(step, lane, Math.abs(shift) < SLOP ? step.start : time, 1 / chart.frame.zoom);
}

/**
 * @param {?Pin} pin
 * @returns {void}
 */
function showGhost(pin) {
    const ghost = byId("ghost");
    const band = pin && findBand(chart.rows,
        pin.lane === pin.step.lane ? pin.step : { ...pin.step, lane: pin.lane });

    ghost.hidden = !band;
    if (pin && band) {
        const { frame } = chart;
        const left = Math.max(0, frame.xOf(pin.start));
        const right = Math.min(frame.width, frame.xOf(pin.start) + pin.step.duration * frame.zoom);

        ghost.style.cssText = `left: ${chart.namesWidth + left}px; width: ${right - left}px;
            top: ${AXIS_HEIGHT + band.y}px; height: ${band.height}px`;
    }
}

/**
 * @param {PointerEvent} event
 * @returns {void}
 */
function movePointer(event) {
    const point = pointOf(event);

    if (!drag) {
        const hit = hitAt(point);

        byId("scroller").style.cursor = hit && hit.step ? "pointer" : "";
        showTip(event, hit ? describeHit(hit) : []);
        return;
    }

    const { from, last } = drag;

    drag.hasMoved = drag.hasMoved || Math.hypot(point.x - from.x, point.y - from.y) > SLOP;
    if (drag.hasMoved) {
        drag.last = point;

        const pin = pinOf(drag);

        showGhost(pin);
        showTip(event,
            pin ? [`${editor.verb} on ${pin.lane.name} at ${timeText(pin.start)}`] : []);
        if (!pin) {
            panChart(last.x - point.x, last.y - point.y);
        }
    }
}

/** @returns {void} */
function endDrag() {
    drag = null;
    showGhost(null);
    showTip(null, []);
}

/** @returns {void} */
function releasePointer() {
    const ended = drag;
    const pin = ended && ended.hasMoved && pinOf(ended);

    endDrag();
    if (pin) {
        editor.drop(pin);
    } else if (ended && !ended.hasMoved && ended.from.y >= 0) {
        const step = ended.hit && ended.hit.step;

        chooseOrder(step && step.order !== chart.style.chosen ? step.order : null, false);
    }
}

/**
 * Over the names, the wheel scrolls as it does anywhere.
 * @param {WheelEvent} event
 * @returns {void}
 */
function turnWheel(event) {
    const { x } = pointOf(event);
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33;

    if (x >= 0) {
        event.preventDefault();
        endDrag();
        if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
            panChart((event.deltaX || event.deltaY) * unit, 0);
        } else {
            zoomChart(2 ** Math.max(-1, Math.min(1, -event.deltaY * unit / 250)), x);
        }
    }
}

/**
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function pressKey(event) {
    const target = /** @type {Element} */ (event.target);
    const step = KEY_PAN * chart.frame.width;
    const page = byId("scroller").clientHeight - 2 * AXIS_HEIGHT;
    /** @type {Record<string, () => void>} */
    const anywhere = {
        "/": () => byId("search").focus(),
        Escape: () => drag ? endDrag() : chooseOrder(null, false),
    };
    /** @type {Record<string, () => void>} */
    const onChart = {
        ArrowLeft: () => panChart(-step, 0), ArrowRight: () => panChart(step, 0),
        ArrowUp: () => panChart(0, -52), ArrowDown: () => panChart(0, 52),
        PageUp: () => panChart(0, -page), PageDown: () => panChart(0, page),
        "+": () => zoomChart(2), "=": () => zoomChart(2), "-": () => zoomChart(1 / 2),
        Home: showNextDays, 0: () => showSpan(plan.span),
    };
    const action = anywhere[event.key] || (!byId("chart").hidden && onChart[event.key]);
    const isTyping = target instanceof Element && target.closest(
        `dialog, input:not([type=checkbox])${event.key.length > 1 ? ", select" : ""}`);

    if (action && !isTyping && !event.ctrlKey && !event.metaKey && !event.altKey) {
        event.preventDefault();
        showTip(null, []);
        action();
    }
}

/** @returns {void} */
export function connectGestures() {
    const scroller = byId("scroller");

    scroller.addEventListener("pointerdown", (event) => {
        const point = pointOf(event);

        if (event.button === 0 && point.x >= 0 && point.x < chart.frame.width) {
            drag = { from: point, last: point, hit: hitAt(point), hasMoved: false };
            scroller.setPointerCapture(event.pointerId);
        }
    });
    scroller.addEventListener("pointermove", movePointer);
    scroller.addEventListener("pointerup", releasePointer);
    scroller.addEventListener("pointercancel", endDrag);
    scroller.addEventListener("pointerleave", () => showTip(null, []));
    scroller.addEventListener("wheel", turnWheel, { passive: false });
    addEventListener("keydown", pressKey);
}

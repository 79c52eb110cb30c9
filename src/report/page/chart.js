// The chart on the screen: what it shows, and how that is moved. It draws only what is in sight.
import { AXIS_HEIGHT } from "./axis.js";
import { byId, counted, fill, inputById } from "./dom.js";
import { drawLegend } from "./legend.js";
import { findBottleneck, shareOf } from "./load.js";
import { chooseOrder } from "./order.js";
import { plan } from "./plan.js";
import { canFold, heightOf, listLaneRows, listOrderRows, listPersonRows, listRouteRows,
    stretchRows }
    from "./rows.js";
import { Frame, Scale, cutOut, findClosedHours } from "./scale.js";
import { drawSheet, findBand, measureNames } from "./sheet.js";
import { DAY, hasClock, nextMidnight } from "./time.js";

/**
 * @typedef {import("./plan.js").Span} Span
 * @typedef {import("./plan.js").Order} Order
 * @typedef {import("./rows.js").Row} Row
 */

const MOST_OPEN_LANES = 40; // with more, it opens folded
const IDLE_SHARE = 0.25; // a station with less load opens folded
const OPENING_BAR = 60; // pixels that a step of middling length gets, if that leaves
const OPENING_DAYS = [2, 5]; // so many days in sight
const MOST_PIXELS_A_TICK = 40;
const EDGE = 0.02; // of the width, which is left free at either end

/** @type {{frame: Frame, rows: Row[], hits: import("./bars.js").Hit[], view: string,
 *          namesWidth: number, style: import("./bars.js").Style, showsRoute: boolean,
 *          folded: Set<import("./plan.js").Group>, closed: Span[], isDue: boolean}} */
export const chart = /** @type {any} */ ({
    rows: [], hits: [], view: "machine", showsRoute: false, folded: new Set(), isDue: false,
    style: { colouring: "order", showsFormer: false, chosen: null },
});

/** @returns {number} */
function plotWidth() {
    return Math.max(100, byId("scroller").clientWidth - chart.namesWidth);
}

/** @returns {number} */
function plotHeight() {
    return Math.max(0, byId("scroller").clientHeight - AXIS_HEIGHT);
}

/**
 * @param {Row} row
 * @returns {void}
 */
function clickName({ group, order }) {
    if (order) {
        chooseOrder(order, true);
    } else if (group) {
        if (!chart.folded.delete(group)) {
            chart.folded.add(group);
        }
        relayChart();
    }
}

/** @returns {void} */
function drawChart() {
    const holder = byId("sheet");
    const active = /** @type {HTMLElement} */ (document.activeElement);
    const focused = holder.contains(active) && active.title;
    const window = {
        rows: chart.rows, top: Math.round(byId("scroller").scrollTop), height: plotHeight(),
        namesWidth: chart.namesWidth,
    };
    const { element, hits } = drawSheet(chart.frame, window, chart.style, clickName);

    chart.hits = hits;
    chart.isDue = false;
    fill(holder, [element]);
    if (focused) {
        ([...holder.querySelectorAll("button")].find((name) => name.title === focused) ||
            byId("scroller")).focus({ preventScroll: true });
    }
}

/**
 * Once in a frame, however often it is asked for.
 * @returns {void}
 */
export function redrawChart() {
    if (!chart.isDue) {
        chart.isDue = true;
        requestAnimationFrame(drawChart);
    }
}

/**
 * @returns {Span} how far it can be moved: over the plan, and to the chosen order's due time
 */
function reachOfChart() {
    const { start, end } = plan.span;
    const { chosen } = chart.style;
    const due = chosen && chosen.due !== null && !plan.isCropped ? chosen.due : end;

    return { start, end: Math.max(end, Math.min(due, 2 * end - start)) };
}

/**
 * @param {number} place
 * @param {number} x where that is to be, as far as the plan reaches
 * @param {number} wantedZoom
 * @param {Scale} scale
 * @returns {void}
 */
function moveChart(place, x, wantedZoom, scale = chart.frame.scale) {
    const width = plotWidth();
    const whole = Frame.around(scale, reachOfChart(), width * (1 - 2 * EDGE));
    const zoom = Math.max(whole.zoom, Math.min(wantedZoom, MOST_PIXELS_A_TICK));
    const first = whole.left - EDGE * width / zoom;
    const last = whole.left + whole.width / whole.zoom - (1 - EDGE) * width / zoom;

    chart.frame = new Frame(scale, Math.max(first, Math.min(place - x / zoom, last)), zoom, width);
    redrawChart();
}

/**
 * @param {number} factor
 * @param {number} x what is here stays here
 * @returns {void}
 */
export function zoomChart(factor, x = chart.frame.width / 2) {
    const { left, zoom } = chart.frame;

    moveChart(left + x / zoom, x, zoom * factor);
}

/**
 * @param {number} right pixels
 * @param {number} down
 * @returns {void}
 */
export function panChart(right, down) {
    byId("scroller").scrollTop += down;
    moveChart(chart.frame.left, -right, chart.frame.zoom);
}

/**
 * @param {Span} span
 * @param {Scale} scale
 * @returns {void}
 */
export function showSpan(span, scale = chart.frame.scale) {
    const { left, zoom } = Frame.around(scale, span, plotWidth() * (1 - 2 * EDGE));

    moveChart(left, EDGE * plotWidth(), zoom, scale);
}

/**
 * From now, or from the first work if a day or more goes by without any.
 * @param {Scale} scale
 * @returns {Span}
 */
function findNextDays(scale) {
    const [busy] = plan.periods;
    const start = Math.max(plan.span.start,
        (busy.start - plan.now) * plan.tick < DAY ? Math.min(plan.now, busy.start) : busy.start);
    const lengths = plan.steps.map((step) => step.duration).sort((a, b) => a - b);
    const wanted = (lengths[lengths.length >> 1] || 0) * plotWidth() / OPENING_BAR;
    const [fewest, most] = OPENING_DAYS.map((days) => days * DAY / plan.tick);
    let end = scale.timeAt(scale.placeOf(start) + wanted);

    if (hasClock()) {
        const least = scale.timeAt(scale.placeOf(start) + fewest / 2);

        end = nextMidnight(Math.max(least, Math.min(end, start + Math.max(most, wanted / 4))));
    }
    return start < busy.end && end < plan.span.end - (end - start) / 2 ? { start, end }
        : { start: start < busy.end ? start : plan.span.start, end: plan.span.end };
}

/** @returns {void} */
export function showNextDays() {
    showSpan(findNextDays(chart.frame.scale));
}

/**
 * After a change of its rows or of its size.
 * @returns {void}
 */
export function relayChart() {
    const { chosen } = chart.style;
    const foldable = plan.groups.filter(canFold);

    if (byId("chart").hidden) {
        return;
    }
    fill(byId("legend"), drawLegend(chart.style, chart.view));
    chart.rows = chart.view === "order" ? listOrderRows(plan.orders)
        : chart.view === "person" ? listPersonRows(chart.folded)
            : chosen && chart.showsRoute ? listRouteRows(chosen) : listLaneRows(chart.folded);
    chart.rows = stretchRows(chart.rows, plotHeight());
    chart.namesWidth = measureNames(chart.view);
    byId("fold").hidden = chart.view === "order" || foldable.length === 0;
    byId("fold").textContent = chart.folded.size > 0 ? "Unfold all" : "Fold all";
    byId("route").hidden = chart.view !== "machine" || !chosen;
    inputById("only-route").checked = chart.showsRoute;
    byId("extent").style.height = `${heightOf(chart.rows) + AXIS_HEIGHT}px`;
    panChart(0, 0);
}

/**
 * If its machines are too far apart to be seen together, the others are left out.
 * @param {Order} order
 * @returns {void}
 */
export function showOrder(order) {
    const open = order.steps.filter((step) => order.isDone || step.mark !== "done");
    const start = open.reduce((first, step) => Math.min(first, step.setup.start), Infinity);
    const length = Math.max(1, order.end - start);
    const due = order.due !== null && order.due < order.end + length ? order.due : order.end;
    /** @type {() => Span} */
    const measure = () => order.steps.flatMap((step) => findBand(chart.rows, step) || [])
        .reduce(({ start, end }, { y, height }) =>
            ({ start: Math.min(start, y), end: Math.max(end, y + height) }),
        { start: heightOf(chart.rows), end: 0 });

    plan.groups.filter((group) => order.steps.some((step) => group.lanes.includes(step.lane)))
        .forEach((group) => chart.folded.delete(group));
    chart.showsRoute = false;
    relayChart();
    chart.showsRoute = measure().end - measure().start > plotHeight();
    relayChart();
    byId("scroller").scrollTop = (measure().start + measure().end - plotHeight()) / 2;
    showSpan({ start, end: Math.max(order.end, due, start + 1) });
}

/**
 * @param {string} id
 * @param {(input: HTMLInputElement) => void} action
 * @returns {void}
 */
function onChange(id, action) {
    inputById(id).addEventListener("change", () => {
        action(inputById(id));
        relayChart();
    });
}

/** @returns {void} */
export function connectChart() {
    byId("in").addEventListener("click", () => zoomChart(2));
    byId("out").addEventListener("click", () => zoomChart(1 / 2));
    byId("next-days").addEventListener("click", showNextDays);
    byId("fit").addEventListener("click", () => showSpan(plan.span));
    byId("fold").addEventListener("click", () => {
        chart.folded = new Set(chart.folded.size > 0 ? [] : plan.groups.filter(canFold));
        chart.showsRoute = false;
        relayChart();
    });
    onChange("view", ({ value }) => {
        chart.view = value;
        byId("scroller").scrollTop = 0;
        if (chart.style.chosen && value !== "person") {
            showOrder(chart.style.chosen);
        }
    });
    onChange("colouring", ({ value }) => {
        chart.style.colouring = value;
    });
    onChange("former", ({ checked }) => {
        chart.style.showsFormer = checked;
    });
    onChange("only-route", ({ checked }) => {
        chart.showsRoute = checked;
    });
    onChange("hide", ({ checked }) => {
        const { start, end } = chart.frame;
        const scale = new Scale(checked ? chart.closed : []);
        const { left, zoom } = Frame.around(scale, { start, end }, plotWidth());

        moveChart(left, 0, zoom, scale);
    });
    byId("scroller").addEventListener("scroll", redrawChart);
    addEventListener("resize", relayChart);
}

/**
 * @param {import("./plan.js").Group} group
 * @returns {boolean} it has no work, or is a station that is far from full
 */
function isIdle({ lanes, isResource }) {
    const isStation = !isResource && lanes.every((lane) => lane.capacity !== 1 && !lane.inBatches);

    return lanes.every((lane) => lane.bars.length === 0) ||
        (isStation && Number(shareOf(lanes, [0])) < IDLE_SHARE);
}

/** @returns {void} */
function showOpening() {
    const bottleneck = findBottleneck();
    const isShort = !hasClock() || (plan.span.end - plan.span.start) * plan.tick <= 14 * DAY;

    chart.folded = new Set(plan.groups.filter((group) => canFold(group) &&
        (plan.lanes.length > MOST_OPEN_LANES || isIdle(group)) &&
        !(bottleneck && group.lanes.includes(bottleneck.lanes[0]))));
    chart.frame = Frame.around(new Scale(chart.closed), plan.span, 1);
    relayChart();
    showSpan(plan.isCropped && isShort ? plan.span : findNextDays(chart.frame.scale));

    const rows = chart.rows.filter(({ lane }) => bottleneck && lane &&
        !lane.isResource && bottleneck.lanes.includes(lane));

    if (rows.length > 0) {
        byId("scroller").scrollTop =
            Math.min(rows[0].top - AXIS_HEIGHT, heightOf(rows) + AXIS_HEIGHT - plotHeight());
    }
}

/** @returns {void} */
function keepView() {
    const names = new Set([...chart.folded].map((group) => group.name));
    const { start, zoom, width } = chart.frame;
    const scale = new Scale(inputById("hide").checked ? chart.closed : []);

    chart.folded = new Set(plan.groups.filter((group) => names.has(group.name)));
    chart.frame = new Frame(scale, scale.placeOf(start), zoom, width);
    relayChart();
}

/** @returns {void} */
export function openChart() {
    chart.closed = findClosedHours();

    const unseen = plan.steps.filter((step) => step.lane.isShown && step.mark !== "done" &&
        step.start < step.end && cutOut(chart.closed, step).length === 0).length;

    byId("hiding").hidden = chart.closed.length === 0;
    byId("unseen").textContent = unseen === 0 ? "" : `(and ${counted(unseen, "step")} in them)`;
    byId("comparing").hidden = !plan.steps.some((step) => step.former);
    byId("compared").textContent = `Mark run ${plan.compared || ""}`;
    byId("by-person").hidden = !plan.lanes.some((lane) => lane.isResource);
    inputById("former").checked = chart.style.showsFormer =
        plan.asksToCompare && !byId("comparing").hidden;
    byId("next-days").textContent = hasClock() ? "Next days" : "Start";
    if (chart.frame) {
        keepView();
    } else {
        showOpening();
    }
    drawChart();
}

// The pages for the printer: the chart of some days, and each machine's list. They are made anew
// for each print, so that they follow the screen.
import { AXIS_HEIGHT } from "./axis.js";
import { chart } from "./chart.js";
import { byId, fill, inputById, make } from "./dom.js";
import { drawLegend } from "./legend.js";
import { listWork, workColumns } from "./lists.js";
import { describeRun, makeNotices, makeTiles } from "./overview.js";
import { plan } from "./plan.js";
import { heightOf, listLaneRows, listOrderRows, stackRows } from "./rows.js";
import { Frame } from "./scale.js";
import { drawSheet, measureNames } from "./sheet.js";
import { makeRow, usedColumns } from "./table.js";
import { formatTime, hasClock, midnightOf, nextMidnight, spanText, tickOf } from "./time.js";

/**
 * @typedef {import("./plan.js").Span} Span
 * @typedef {import("./rows.js").Row} Row
 */

// Pixels that fit both A4 and Letter, lying down.
const PAPER = { width: 975, height: 700, margins: 80, overview: 100, notice: 26 };

/** @type {?{span: Span, hasChart: boolean, hasLists: boolean}} */
let ordered = null;

/** @returns {Span} the whole days that the chart shows more than a sliver of */
function daysOnScreen() {
    const { frame } = chart;
    const start = Math.max(plan.span.start, frame.core().start);
    const end = Math.min(plan.span.end, frame.core().end);

    if (hasClock()) {
        return { start: midnightOf(start), end: nextMidnight(Math.max(start, end - 1)) };
    }
    return {
        start: Math.floor(Math.max(plan.span.start, frame.start)),
        end: Math.ceil(Math.min(plan.span.end, frame.end)),
    };
}

/**
 * @param {string} title
 * @param {Span} span
 * @returns {HTMLElement}
 */
function makePageHead(title, span) {
    const days = new Set([span.start, span.end - 1].map((time) => formatTime(time, "%a %d %b %Y")));
    const isWhole = hasClock() && [span.start, span.end].every((time) => midnightOf(time) === time);

    return make("header", make("h2", title),
        make("span", isWhole ? [...days].join(" \u2013 ") : spanText(span)),
        make("small", title !== plan.run.problem && `${plan.run.problem}. `, describeRun()));
}

/**
 * A heading stays with the lane below it.
 * @param {Row[]} rows
 * @param {number} firstRoom
 * @param {number} room
 * @returns {Row[][]}
 */
function paginate(rows, firstRoom, room) {
    /** @type {Row[][]} */
    const pages = [[]];
    let left = firstRoom;

    rows.forEach((row, i) => {
        if (row.height + (row.lane || row.order ? 0 : rows[i + 1].height) > left && left < room) {
            pages.push([]);
            left = room;
        }
        pages[pages.length - 1].push(row);
        left -= row.height;
    });
    return pages.map(stackRows);
}

/**
 * @param {Span} span
 * @returns {HTMLElement[]}
 */
function makeChartPages(span) {
    const style = { ...chart.style, chosen: null };
    const namesWidth = measureNames(chart.view);
    const frame = Frame.around(chart.frame.scale, {
        start: Math.max(span.start, Math.min(plan.span.start, span.end - 1)),
        end: Math.min(span.end, Math.max(plan.span.end, span.start + 1)),
    }, PAPER.width - namesWidth);
    const rows = chart.view === "machine" ? listLaneRows(new Set())
        : listOrderRows(plan.orders.filter((order) => frame.shows(order)));
    const room = PAPER.height - PAPER.margins - AXIS_HEIGHT;
    const notices = makeNotices();

    return paginate(rows, room - PAPER.overview - notices.length * PAPER.notice, room)
        .map((rows, i) => make("section.page", makePageHead(plan.run.problem, span),
            i === 0 && fill(make("div.tiles"), makeTiles()),
            i === 0 && fill(make("div.notices"), notices),
            drawSheet(frame, { rows, top: 0, height: heightOf(rows), namesWidth }, style, null)
                .element,
            fill(make("div.legend"), drawLegend(style, chart.view))));
}

/**
 * A machine that has nothing to do gets no page. The head is repeated if a list takes several.
 * @param {Span} span
 * @returns {HTMLElement[]}
 */
function makeListPages(span) {
    return plan.lanes.flatMap((lane) => {
        const steps = listWork(lane, span);
        const columns = usedColumns(workColumns(), steps);
        const head = make("td", makePageHead(lane.name, span));
        const offs = lane.timesOff.filter((off) => !off.isRegular && off.reason !== null &&
            off.end > Math.max(span.start, plan.now) && off.start < span.end);

        head.setAttribute("colspan", String(columns.length + 1));
        return steps.length === 0 ? [] : [make("section.page", make("table.list",
            make("thead", make("tr", head), fill(make("tr"), [
                ...columns.map(({ title, classes }) => make(`th${classes || ""}`, title)),
                make("th", "Done")])),
            fill(make("tbody"), steps.map((step) => {
                const row = makeRow(columns, step);

                row.append(make("td", make("span.tick")));
                return row;
            }))),
        fill(make("div"), offs.map((off) =>
            make("p", `Down ${spanText(off)}${off.reason ? `: ${off.reason}` : ""}`))))];
    });
}

/** @returns {void} */
function makePages() {
    const { span, hasChart, hasLists } =
        ordered || { span: daysOnScreen(), hasChart: true, hasLists: true };

    fill(byId("paper"), [...hasChart ? makeChartPages(span) : [],
        ...hasLists ? makeListPages(span) : []]);
}

/** @returns {void} */
function askForDays() {
    const { start, end } = daysOnScreen();
    /** @type {(time: number) => string} */
    const day = (time) => formatTime(time, "%F");

    for (const input of [inputById("print-from"), inputById("print-to")]) {
        input.type = hasClock() ? "date" : "number";
    }
    inputById("print-from").value = inputById("print-to").min = day(start);
    inputById("print-to").value = day(end - +hasClock());
    /** @type {HTMLDialogElement} */ (byId("printing")).showModal();
}

/** @returns {void} */
function orderPrint() {
    const [from, to] = ["print-from", "print-to"].map((id) => inputById(id).valueAsNumber);

    ordered = {
        span: hasClock() ? { start: tickOf(from), end: nextMidnight(tickOf(to)) }
            : { start: from, end: Math.max(to, from + 1) },
        hasChart: inputById("print-chart").checked, hasLists: inputById("print-lists").checked,
    };

    // The dialog closes first, or it would be printed.
    setTimeout(() => print());
}

/** @returns {void} */
export function connectPrinting() {
    byId("print").addEventListener("click", askForDays);
    byId("print-from").addEventListener("change", () => {
        inputById("print-to").min = inputById("print-from").value;
    });
    byId("print-go").addEventListener("click", () => {
        if (/** @type {HTMLFormElement} */ (inputById("print-go").form).checkValidity()) {
            orderPrint();
        }
    });
    addEventListener("beforeprint", makePages);
    addEventListener("afterprint", () => {
        ordered = null;
    });
}

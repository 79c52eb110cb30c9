// The chart's time axis: days over hours, or whatever larger units there is room for.
import { LAYER, Painter, textWidth } from "./painter.js";
import { plan } from "./plan.js";
import { DAY, HOUR, MINUTE, formatTime, hasClock, localOf, roundStep, tickOf } from "./time.js";

/**
 * @typedef {import("./scale.js").Frame} Frame
 * @typedef {{length: number, months?: number, patterns: string[]}} Unit the longest pattern first
 * @typedef {{time: number, x: number}} Mark
 */

export const AXIS_HEIGHT = 36;

const MOST_MARKS = 2000;
const LEAST_DAY = 9; // pixels; a day that is hidden gets no mark
const MONDAY = Date.UTC(1970, 0, 5);

/**
 * @param {Frame} frame
 * @returns {[Unit, Unit]} the large one and the small one
 */
function chooseUnits(frame) {
    const perDay = frame.width / (frame.end - frame.start) * DAY / plan.tick;
    const length = [1000, 5000, 15000, MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR,
        3 * HOUR, 6 * HOUR].find((step) => step >= plan.tick &&
            step / plan.tick * frame.zoom >= (step < MINUTE ? 70 : 42));
    const day = { length: DAY, patterns: ["%a %d %b", "%a %d", "%d"] };
    const month = { length: 30 * DAY, months: 1, patterns: ["%b %Y", "%b"] };
    const years = roundStep(50 / 365 / perDay);
    const year = { length: 365 * DAY * years, months: 12 * years, patterns: ["%Y"] };

    if (length) {
        return [day, { length, patterns: [length < MINUTE ? "%T" : "%R"] }];
    }
    if (perDay >= 17) {
        return [month, { length: DAY, patterns: day.patterns.slice(1) }];
    }
    return perDay >= 3.5 ? [month, { length: 7 * DAY, patterns: ["%d %b", "%d"] }]
        : [year, perDay >= 1 ? { ...month, patterns: ["%b"] } : { ...year, patterns: [] }];
}

/**
 * @param {Frame} frame
 * @param {Unit} unit
 * @returns {Mark[]} from the last one before the frame to the first one after it
 */
function listMarks(frame, { length, months }) {
    const begin = hasClock() ? localOf(frame.start) : 0;
    const month = new Date(begin).getUTCFullYear() * 12 + new Date(begin).getUTCMonth();
    const marks = [];

    for (let i = 0, time = -Infinity; time < frame.end && i < MOST_MARKS; i++) {
        if (!hasClock()) {
            time = (Math.floor(frame.start / length) + i) * length;
        } else if (months) {
            time = tickOf(Date.UTC(2000, (Math.floor(month / months) + i) * months - 24000));
        } else {
            time = tickOf((Math.floor((begin - MONDAY) / length) + i) * length + MONDAY);
        }
        marks.push({ time, x: frame.xOf(time) });
    }
    return marks;
}

/**
 * @param {Painter} painter
 * @param {Mark[]} marks
 * @param {Unit} unit
 * @param {boolean} isLarge whether the label stays in view as long as its time does
 * @returns {void}
 */
function labelMarks(painter, marks, unit, isLarge) {
    const gaps = marks.slice(1).map(({ x }, i) => x - marks[i].x).sort((a, b) => a - b);
    const patterns = isLarge ? unit.patterns : unit.patterns.filter((pattern, i, all) =>
        i === all.length - 1 || textWidth(pattern.replace(/%./g, "Wed")) < gaps[gaps.length >> 1]);

    marks.forEach(({ time, x }, i) => {
        const left = isLarge ? Math.max(0, x) : x;
        const room = Math.min(painter.width, marks[i + 1] ? marks[i + 1].x : Infinity) - left;
        const text = patterns.map((pattern) => formatTime(time, pattern))
            .find((text) => textWidth(text) * (isLarge ? 1.2 : 1) + 5 < room);

        painter.sign(LAYER.grid, isLarge ? "rule" : "grid", x, isLarge ? 0 : AXIS_HEIGHT / 2,
            `V${AXIS_HEIGHT}`);
        if (text && left >= 0) {
            painter.text(LAYER.words, isLarge ? "large" : "small", left + 4,
                isLarge ? 13 : AXIS_HEIGHT - 5, text);
        }
    });
}

/**
 * @param {Frame} frame
 * @param {Painter} plot which gets the grid and the line for now
 * @returns {SVGElement}
 */
export function drawAxis(frame, plot) {
    const painter = new Painter(frame.width, AXIS_HEIGHT);
    const units = hasClock() ? chooseUnits(frame)
        : [null, { length: roundStep(100 / frame.zoom), patterns: [""] }];
    const now = frame.xOf(plan.now);

    units.forEach((unit, i) => {
        if (unit) {
            const isLarge = i === 0;
            const marks = listMarks(frame, unit).filter(({ time, x }, at, all) =>
                hasClock() && unit.length >= DAY ? !all[at + 1] || all[at + 1].x - x > LEAST_DAY
                    : !frame.scale.hides(time));

            labelMarks(painter, marks, unit, isLarge);
            marks.forEach(({ x }) =>
                plot.sign(LAYER.grid, isLarge ? "rule" : "grid", x, 0, `V${plot.height}`));
        }
    });
    plot.sign(LAYER.top, "now", now, 0, `V${plot.height}`);
    painter.sign(LAYER.top, "now-sign", now, AXIS_HEIGHT, "l-5 -6h10z");
    return painter.finish();
}

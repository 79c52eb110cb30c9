// Where a time is on the chart, on which the hours in which the whole shop is closed may shrink.
import { joinSpans, plan } from "./plan.js";
import { DAY, countBefore } from "./time.js";

/**
 * @typedef {import("./plan.js").Span} Span
 * @typedef {Span & {place: number}} Gap its place is that of its start
 */

// A closed night stays as a thin line, so that days can be told apart and no step vanishes.
export const GAP_SHARE = 0.012;

/**
 * @param {Span[]} holes which ascend and do not meet
 * @param {Span} span
 * @returns {Span[]} what is left of the span
 */
export function cutOut(holes, span) {
    const pieces = [];
    let start = span.start;

    for (let i = countBefore(holes, (hole) => hole.end <= start);
        i < holes.length && holes[i].start < span.end; i++) {
        if (holes[i].start > start) {
            pieces.push({ start, end: holes[i].start });
        }
        start = holes[i].end;
    }
    return start < span.end ? [...pieces, { start, end: span.end }] : pieces;
}

/**
 * An oven or the like that runs through the nights does not count, unless most machines do.
 * @returns {Span[]} the times at which every machine that has shifts is closed
 */
export function findClosedHours() {
    const hours = plan.lanes.filter((lane) => !lane.isResource && lane.capacity !== null)
        .map((lane) => lane.timesOff.filter((off) => off.isRegular))
        .filter((times) => times.length > 0).map((times) => cutOut(joinSpans(times), plan.span));
    const byDay = hours.filter((spans) =>
        spans.every(({ start, end }) => (end - start) * plan.tick <= DAY));
    const open = joinSpans((2 * byDay.length >= hours.length ? byDay : hours).flat());

    return open.length > 0 ? cutOut(open, plan.span) : [];
}

export class Scale {
    /** @param {Span[]} hidden */
    constructor(hidden) {
        let lost = 0;

        /** @type {Gap[]} */
        this.gaps = hidden.map(({ start, end }) => {
            const place = start - lost;

            lost += (end - start) * (1 - GAP_SHARE);
            return { start, end, place };
        });
    }

    /**
     * @param {number} time
     * @returns {number}
     */
    placeOf(time) {
        const gap = this.gaps[countBefore(this.gaps, ({ start }) => start <= time) - 1];

        return !gap ? time : gap.place + (Math.min(time, gap.end) - gap.start) * GAP_SHARE +
            Math.max(0, time - gap.end);
    }

    /**
     * @param {number} place
     * @returns {number}
     */
    timeAt(place) {
        const gap = this.gaps[countBefore(this.gaps, (gap) => gap.place <= place) - 1];

        if (!gap) {
            return place;
        }

        const beyond = place - gap.place - (gap.end - gap.start) * GAP_SHARE;

        return gap.end + (beyond < 0 ? beyond / GAP_SHARE : beyond);
    }

    /**
     * @param {number} time
     * @returns {boolean}
     */
    hides(time) {
        const gap = this.gaps[countBefore(this.gaps, ({ end }) => end <= time)];

        return gap !== undefined && gap.start <= time;
    }
}

/** A stretch of a scale, laid over so many pixels. */
export class Frame {
    /**
     * @param {Scale} scale
     * @param {number} left a place
     * @param {number} zoom pixels to a tick that is not hidden
     * @param {number} width
     */
    constructor(scale, left, zoom, width) {
        this.scale = scale;
        this.left = left;
        this.zoom = zoom;
        this.width = width;
        this.start = this.timeAt(0);
        this.end = this.timeAt(width);
    }

    /**
     * @param {Scale} scale
     * @param {Span} span
     * @param {number} width
     * @returns {Frame}
     */
    static around(scale, span, width) {
        const left = scale.placeOf(span.start);

        return new Frame(scale, left, width / (scale.placeOf(span.end) - left || 1), width);
    }

    /**
     * @param {number} time
     * @returns {number}
     */
    xOf(time) {
        return (this.scale.placeOf(time) - this.left) * this.zoom;
    }

    /**
     * @param {number} x
     * @returns {number}
     */
    timeAt(x) {
        return this.scale.timeAt(this.left + x / this.zoom);
    }

    /** @returns {Span} its times without those at its very edges */
    core() {
        return { start: this.timeAt(0.03 * this.width), end: this.timeAt(0.96 * this.width) };
    }

    /**
     * @param {Span} span
     * @returns {boolean}
     */
    shows(span) {
        return span.end >= this.start && span.start <= this.end;
    }
}

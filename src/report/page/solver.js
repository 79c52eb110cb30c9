// The solver's figures, and its progress.
import { make, makeFacts } from "./dom.js";
import { LAYER, Painter } from "./painter.js";
import { plan } from "./plan.js";
import { hasClock, lengthText } from "./time.js";

const HISTORY = { left: 90, top: 10, width: 520, height: 180 };

/** @returns {?SVGElement} */
function drawHistory() {
    const { history, seconds } = plan.run;
    const { left, top, width, height } = HISTORY;
    const levels = history.flatMap(([, ...both]) => both.flatMap((at) => at === null ? [] : [at]));
    const low = Math.min(...levels);
    const high = Math.max(...levels, low + 1 + 1e-9 * Math.abs(low));
    const painter = new Painter(left + width + 10, top + height + 22);

    painter.box(LAYER.ground, "heading", left, left + width, top, height);
    ["value", "bound"].forEach((name, i) => {
        const points = history.filter((point) => point[1 + i] !== null).map((point) => [
            left + width * Math.min(1, point[0] / Math.max(1e-6, seconds)),
            top + height * (high - Number(point[1 + i])) / (high - low)]);

        if (points.length > 0) {
            painter.path(LAYER.bars, name, `M${points[0]}${
                points.map(([x, y]) => `H${x}V${y}`).join("")}H${left + width}`);
        }
    });
    painter.text(LAYER.words, "end", left - 6, top + 9, String(Number(high.toPrecision(8))));
    painter.text(LAYER.words, "end", left - 6, top + height, String(Number(low.toPrecision(8))));
    painter.text(LAYER.words, "", left, top + height + 16, "0");
    painter.text(LAYER.words, "end", left + width, top + height + 16,
        `${seconds.toPrecision(3)} s`);
    return history.length > 1 && levels.length > 0 ? painter.finish() : null;
}

/** @returns {HTMLElement[]} */
export function makeSolverPage() {
    const { run } = plan;
    const history = drawHistory();

    return [make("div.text", makeFacts([
        ["Status", run.status],
        ["Objective", run.objective],
        ["Value", run.value],
        ["Lower bound", run.bound && `${run.bound}: no plan has less`],
        ["Gap", run.gap !== null &&
            `${(100 * run.gap).toFixed(1)}%: the most that a better plan could save`],
        ["Method", `${run.method}, for ${run.seconds.toFixed(2)} s`],
        ["Finished", run.finished && `${run.finished} (${run.zone})`],
        ["A tick", hasClock() && lengthText(1)],
        ["Message", run.message],
    ]), history && make("h3", "Value (solid) and lower bound (dashed) over time"), history)];
}

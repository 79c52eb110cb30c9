// What the chart's colours and signs mean.
import { DUE_SIGN, SIGNS } from "./bars.js";
import { fill, make, makeSvg } from "./dom.js";
import { fitText } from "./painter.js";
import { plan } from "./plan.js";

const MOST_FAMILIES = 10; // with more, the names on the bars have to do

/**
 * Only what the plan has is in it.
 * @param {import("./bars.js").Style} style
 * @param {string} view
 * @returns {HTMLElement[]}
 */
export function drawLegend({ colouring, showsFormer }, view) {
    const marks = new Set(plan.steps.map((step) => step.mark));
    const offs = plan.lanes.flatMap((lane) => view === "order" ? [] : lane.timesOff);
    const box = "M2 2H24V14H2z";
    const isByLateness = colouring === "lateness";
    const families = new Map(plan.steps.flatMap(({ family, familyColour }) =>
        colouring === "family" && family ? [[family, familyColour]] : []));
    /** @type {[string, boolean, ...[string, string][]][]} */
    const entries = [
        ["now", true, ["now", "M13 0V16"]],
        ["on time", isByLateness, ["work fine", box]],
        ["at risk", isByLateness, ["work risk", box]],
        ["late", isByLateness, ["work late", box]],
        ["past due", !isByLateness && plan.orders.some((order) => order.standing === "late"),
            ["work undated", "M2 1H24V12H2z"], ["overdue", "M2 12H24v3H2z"]],
        ["due", view === "order", ["due", `M13 8${DUE_SIGN}`]],
        ["done", marks.has("done"), ["work done", box]],
        ["running", marks.has("running"), ["work undated", box], ["outline running", box],
            ["sign", `M6 8${SIGNS.running}`]],
        ["held", marks.has("held"), ["work undated", box], ["outline held", box]],
        [["pinned", "fixed"].filter((mark) => marks.has(mark)).join(" or "),
            marks.has("pinned") || marks.has("fixed"), ["work undated", box],
            ["outline pinned", box], ["sign", `M6 8${SIGNS.pinned}`]],
        ["setup", view !== "order" && plan.steps.some((step) => step.setupDuration > 0),
            ["setup", "M2 5H24v6H2z"]],
        ["blocked", plan.steps.some((step) => step.blockedEnd > step.end), ["blocked", box]],
        ["closed", offs.some((off) => off.isRegular), ["closed", box]],
        ["down or absent", offs.some((off) => !off.isRegular), ["broken", box]],
        [`where run ${plan.compared} had a step`, showsFormer, ["former", "M2 7H24v3H2z"]],
    ];
    /** @type {(words: string, paths: Record<string, string>[]) => HTMLElement} */
    const makeEntry = (words, paths) => make("span", fill(makeSvg("svg", { width: 26, height: 16 }),
        paths.map((path) => makeSvg("path", path))), words);

    return [
        ...[...families.size > MOST_FAMILIES ? [] : families].sort().map(([name, colour]) =>
            makeEntry(fitText(name, 140, false), [{ d: box, fill: String(colour) }])),
        ...entries.filter(([, isThere]) => isThere).map(([words, , ...shapes]) =>
            makeEntry(words, shapes.map(([classes, d]) => ({ class: classes, d })))),
    ];
}

// What each machine is to do, in order.
import { chooseOrder, makeOrderLink } from "./order.js";
import { plan } from "./plan.js";
import { lengthColumn, makeTable, timeColumn, usedColumns } from "./table.js";
import { endText } from "./time.js";

/**
 * @typedef {import("./plan.js").Step} Step
 * @typedef {import("./plan.js").Lane} Lane
 */

/**
 * @param {Lane} lane
 * @param {import("./plan.js").Span} span
 * @returns {Step[]} those that are not over by now
 */
export function listWork(lane, span) {
    return lane.isResource ? [] : lane.bars.map((bar) => bar.step).filter((step) =>
        step.mark !== "done" && (step.mark !== "fixed" || step.end > plan.now) &&
        Math.min(step.setup.start, step.end - 1) < span.end &&
        Math.max(step.end, step.start + 1) > span.start);
}

/** @returns {import("./table.js").Column<Step>[]} */
export function workColumns() {
    return [
        {
            title: "Order", value: (step) => step.order.name,
            show: (step) => makeOrderLink(step.order),
        },
        { title: "Step", value: (step) => step.number, classes: ".number" },
        {
            title: "Description", classes: ".prose",
            value: (step) => [step.order.description, step.description].filter(Boolean).join(": "),
        },
        { title: "Quantity", value: (step) => step.order.quantity, classes: ".number" },
        timeColumn("Set up from", (step) => step.setupDuration > 0 ? step.setup.start : null),
        timeColumn("Starts", (step) => step.start),
        timeColumn("Ends", (step) => step.end),
        lengthColumn("Work", (step) => step.duration),
        { title: "With", value: (step) => step.team, classes: ".prose" },
        {
            title: "Then to", classes: ".prose",
            value: (step) => step.followers.filter((next) => next.order === step.order)
                .map((next) => next.lane.name).join(", "),
        },
        timeColumn("Order due", (step) => step.order.due, endText),
        {
            title: "Note", classes: ".prose",
            value: (step) => [step.mark !== "planned" && step.mark !== "held" && step.mark,
                step.order.standing === "late" && "late"].filter(Boolean).join(", "),
        },
    ];
}

/** @returns {HTMLElement[]} */
export function makeWorkTable() {
    const lists = plan.lanes.map((lane) => ({ lane, steps: listWork(lane, plan.span) }))
        .filter(({ steps }) => steps.length > 0);
    const all = lists.flatMap(({ steps }) => steps);

    return makeTable({
        topic: "dispatch", noun: "step", click: (step) => chooseOrder(step.order, true),
        views: Object.fromEntries([["all machines", all],
            ...lists.map(({ lane, steps }) => [`on ${lane.name}`, steps])]),
        columns: [{ title: "Machine", value: (step) => step.lane.name },
            ...usedColumns(workColumns(), all)],
    });
}

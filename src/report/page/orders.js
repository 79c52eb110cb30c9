// The orders as a table, and the words for how one stands.
import { make } from "./dom.js";
import { chooseOrder, makeOrderLink } from "./order.js";
import { plan } from "./plan.js";
import { lengthColumn, makeTable, timeColumn, usedColumns } from "./table.js";
import { endText, lengthText, signedLengthText } from "./time.js";

/** @typedef {import("./plan.js").Order} Order */

// The gravest first.
export const STANDINGS = { late: "late", risk: "at risk", fine: "on time", undated: "no due date" };

/**
 * @param {Order} order
 * @returns {string}
 */
function standingText({ isDone, isComponent, isLeftOut, standing }) {
    if (isLeftOut || (isComponent && !isDone && standing === "undated")) {
        return isLeftOut ? "no material" : "component";
    }
    return !isDone ? STANDINGS[standing] : standing === "late" ? "done late" : "done";
}

/**
 * @param {Order} order
 * @returns {HTMLElement}
 */
export function makeBadge(order) {
    return make(`span.badge.${order.standing}`, standingText(order));
}

/**
 * @param {Order} order
 * @returns {?number} below 0 if it is late
 */
export function slackOf({ due, end }) {
    return due === null ? null : due - end;
}

/**
 * @param {Order} order
 * @returns {string}
 */
export function verdictOf(order) {
    const slack = slackOf(order);

    return slack === null ? STANDINGS.undated : slack < 0 ? `${lengthText(slack)} late`
        : `${STANDINGS[order.standing]}, ${slack > 0 ? lengthText(slack) : "nothing"} to spare`;
}

/**
 * @param {Order} order
 * @returns {string}
 */
export function causeOf({ cause, standing, isDone }) {
    return cause ? cause.text.replace(/^it /, "")
        : standing === "late" && !isDone ? "its own steps take longer than it has" : "";
}

/**
 * @param {Order} order
 * @returns {string[]} the names of the lists of changes that it is on
 */
export function changesOf({ formerEnd, end, wasLate, standing }) {
    if (plan.compared === null || formerEnd === null) {
        return plan.compared === null ? [] : ["new"];
    }
    return [standing === "late" && !wasLate && "newly late",
        standing !== "late" && wasLate && "no longer late",
        end > formerEnd && "later", end < formerEnd && "sooner"].flatMap((name) => name || []);
}

/**
 * @param {Order} order
 * @returns {string}
 */
export function changeText(order) {
    return changesOf(order).map((name) => name === "later" || name === "sooner"
        ? `${lengthText(order.end - Number(order.formerEnd))} ${name}` : name).join(", ");
}

/**
 * @param {string} [view]
 * @returns {HTMLElement[]}
 */
export function makeOrdersTable(view) {
    /** @type {(order: Order) => number} */
    const gravity = (order) => 2 * Object.keys(STANDINGS).indexOf(order.standing) + +order.isDone;
    const orders = [...plan.orders].sort((a, b) =>
        gravity(a) - gravity(b) || Number(slackOf(a)) - Number(slackOf(b)) || a.end - b.end);
    /** @type {import("./table.js").Column<Order>[]} */
    const columns = [
        { title: "Order", value: (order) => order.name, show: makeOrderLink },
        { title: "Customer", value: (order) => order.customer },
        { title: "Item", value: (order) => order.item },
        { title: "Description", value: (order) => order.description, classes: ".prose" },
        { title: "Family", value: (order) => order.family },
        { title: "Quantity", value: (order) => order.quantity, classes: ".number" },
        { title: "Weight", value: (order) => order.weight, classes: ".number" },
        { title: "State", value: standingText, show: makeBadge, rank: gravity },
        timeColumn("Due", (order) => order.due, endText),
        timeColumn("Ends", (order) => order.end),
        lengthColumn("Slack", slackOf, signedLengthText),
        {
            title: "Chance on time", classes: ".number",
            value: ({ due, isDone, chance }) => due === null || isDone ? null : chance,
            show: ({ due, isDone, chance }) => due === null || isDone ? "" : `${chance}%`,
        },
        { title: "Main cause of delay", value: causeOf, classes: ".prose.long" },
        lengthColumn("Length of that wait", ({ cause }) => cause && cause.length),
        lengthColumn("End moved by",
            ({ end, formerEnd }) => formerEnd === null ? null : end - formerEnd,
            (ticks) => ticks === 0 ? "" : signedLengthText(ticks)),
        {
            title: "Change",
            value: (order) => changesOf(order).filter((name) => /new|long/.test(name)).join(),
        },
    ];
    /** @type {Record<string, Order[]>} */
    const views = { "all orders": orders };

    if (orders.some((order) => order.isComponent)) {
        views["customers' orders"] = orders.filter((order) => !order.isComponent);
        views["component orders"] = orders.filter((order) => order.isComponent);
    }
    for (const [standing, name] of Object.entries(STANDINGS).slice(0, -1)) {
        views[name] = orders.filter((order) => order.standing === standing && !order.isComponent);
    }
    if (plan.compared !== null) {
        views.changed = orders.filter((order) => changesOf(order).length > 0);
    }
    return makeTable({
        topic: "orders", noun: "order", columns: usedColumns(columns, orders), views,
        note: plan.compared === null ? "" : `Changes are since run ${plan.compared}.`,
        click: (order) => chooseOrder(order, true),
    }, view);
}

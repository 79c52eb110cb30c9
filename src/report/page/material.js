// What is short, which supplies the late orders wait for, and how an item's stock develops.
import { drawAxis } from "./axis.js";
import { byId, fill, make } from "./dom.js";
import { makeOrderLink } from "./order.js";
import { LAYER, Painter } from "./painter.js";
import { plan } from "./plan.js";
import { Frame, Scale } from "./scale.js";
import { makeTable, timeColumn } from "./table.js";
import { timeText } from "./time.js";

/**
 * @typedef {import("./plan.js").Item} Item
 * @typedef {import("./plan.js").Order} Order
 * @typedef {import("./plan.js").Peg} Peg
 * @typedef {{peg: Peg, orders: Order[]}} Awaited
 * @typedef {{item: Item, awaited: ?Awaited}} Line
 */

const STOCK_HEIGHT = 130;
const STOCK_MARGIN = 14;
const MOST_NAMES = 12;

/**
 * @param {number} amount
 * @returns {number} without the noise of adding fractions
 */
function tidy(amount) {
    return Math.round(amount * 1e4) / 1e4;
}

/**
 * @param {Item} item
 * @returns {boolean}
 */
export function isShort(item) {
    return item.purchases.length + item.leftOut.length > 0;
}

/**
 * @param {Peg} peg
 * @returns {string}
 */
function supplyText({ source, supply }) {
    return supply ? supply.name + (supply.supplier ? ` (${supply.supplier})` : "")
        : source === "purchase" ? "not ordered yet" : source;
}

/**
 * @param {Peg} peg
 * @returns {HTMLElement}
 */
export function describePeg(peg) {
    const { quantity, item, giver, time } = peg;

    return make("p", `takes ${quantity} of ${item.name}: `,
        giver ? makeOrderLink(giver.order) : supplyText(peg),
        time !== null && time > plan.now && `, ${timeText(time)}`);
}

/** @returns {Awaited[]} those for which most late orders wait first */
export function listAwaitedSupplies() {
    /** @type {Map<object, Awaited>} */
    const awaited = new Map();
    /** @type {(order: Order, seen: Order[]) => ?Peg} */
    const findRoot = (order, seen) => {
        const [peg] = order.parts.flatMap((part) => part.peg || []);

        return !peg || seen.includes(order) ? null : peg.source !== "order" ? peg
            : peg.giver && findRoot(peg.giver.order, [...seen, order]);
    };

    for (const order of plan.orders.filter((own) => own.standing === "late" && !own.isComponent)) {
        const peg = findRoot(order, []);

        if (peg) {
            const entry = awaited.get(peg.supply || peg.item) || { peg, orders: [] };

            entry.orders.push(order);
            awaited.set(peg.supply || peg.item, entry);
        }
    }
    return [...awaited.values()].sort((a, b) => b.orders.length - a.orders.length);
}

/**
 * @param {Item} item
 * @returns {{time: number, level: number}[]} from now on
 */
function projectStock({ movements }) {
    const levels = [{ time: plan.now, level: 0 }];

    for (const movement of movements) {
        const last = levels[levels.length - 1];
        const time = Math.max(plan.now, movement.time === null ? plan.now : movement.time);

        levels[levels.length - +(time === last.time)] =
            { time, level: tidy(last.level + movement.quantity) };
    }
    return levels;
}

/**
 * @param {Item} item
 * @returns {import("./dom.js").Child[]}
 */
function drawStock(item) {
    const levels = projectStock(item);
    const last = Math.max(plan.span.end, levels[levels.length - 1].time, plan.now + 1);
    const span = { start: plan.now, end: last + (last - plan.now) / 20 };
    const frame = Frame.around(new Scale([]), span, byId("material").clientWidth - 30);
    const high = levels.reduce((most, { level }) => Math.max(most, level), 0);
    const low = levels.reduce((least, { level }) => Math.min(least, level), 0);
    const painter = new Painter(frame.width, STOCK_HEIGHT);
    /** @type {(level: number) => number} */
    const yOf = (level) =>
        STOCK_MARGIN + (STOCK_HEIGHT - 2 * STOCK_MARGIN) * (high - level) / (high - low || 1);
    const axis = drawAxis(frame, painter);

    levels.forEach(({ time, level }, i) => {
        const until = i + 1 < levels.length ? levels[i + 1].time : span.end;
        const [left, right] = [frame.xOf(time), frame.xOf(until)];

        painter.box(LAYER.bars, level < 0 ? "short" : "stock", left, right,
            yOf(Math.max(level, 0)), Math.abs(yOf(level) - yOf(0)));
        if (right - left > 8 * String(level).length) {
            painter.text(LAYER.words, "", left + 3, yOf(level) + (level < 0 ? 12 : -3),
                String(level));
        }
    });
    return [make("h3", `Projected stock of ${item.name}`), make("div", axis), painter.finish()];
}

/**
 * @param {Item} item
 * @returns {?number} when the first of it is taken that has not been ordered
 */
function firstNeedOf({ purchases }) {
    return purchases.length > 0 && purchases[0].taker ? purchases[0].taker.start : null;
}

/**
 * @param {Line} line
 * @returns {string[]}
 */
function listSufferers({ item, awaited }) {
    return awaited ? awaited.orders.map(({ name }) => name) : [...item.leftOut,
        ...new Set(item.purchases.flatMap(({ taker }) => taker ? taker.order.name : []))];
}

/** @returns {import("./table.js").Column<Line>[]} */
function materialColumns() {
    return [
        { title: "Item", value: ({ item }) => item.name },
        { title: "Description", value: ({ item }) => item.description, classes: ".prose" },
        { title: "Stock", value: ({ item }) => projectStock(item)[0].level, classes: ".number" },
        {
            title: "Short by", classes: ".number", value: ({ item }) => !isShort(item) ? null
                : tidy(item.purchases.reduce((sum, peg) => sum + peg.quantity, item.missing)),
        },
        timeColumn("Order by", ({ item }) => {
            const need = firstNeedOf(item);

            return need === null ? null : need - Number(item.leadTime);
        }),
        {
            title: "Supply", value: ({ item, awaited }) => awaited ? supplyText(awaited.peg)
                : item.leftOut.length > 0 ? "none can be bought" : "",
        },
        timeColumn("Comes", ({ awaited }) => awaited && awaited.peg.time),
        {
            title: "Orders", classes: ".prose.long",
            value: (line) => listSufferers(line).join(", "),
            show: (line) => {
                const names = listSufferers(line);

                return names.slice(0, MOST_NAMES).join(", ") +
                    (names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "");
            },
        },
    ];
}

/**
 * @param {string} [view]
 * @returns {HTMLElement[]}
 */
export function makeMaterialTable(view) {
    /** @type {Line[]} */
    const lines = plan.items.map((item) => ({ item, awaited: null }));
    const stock = make("div.stock");

    return [...makeTable({
        topic: "material", noun: "row", columns: materialColumns(),
        note: "Click an item for its projected stock.",
        views: {
            "all items": lines,
            "shortages": lines.filter(({ item }) => isShort(item)),
            "awaited supplies":
                listAwaitedSupplies().map((awaited) => ({ item: awaited.peg.item, awaited })),
        },
        click: ({ item }) => fill(stock, drawStock(item)),
    }, view), stock];
}

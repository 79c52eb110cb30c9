// The chosen order: finding it, and the panel that says why it ends when it does.
import { chart, relayChart, showOrder } from "./chart.js";
import { byId, counted, fill, inputById, make, makeButton, makeFacts, makeMeter, matcher }
    from "./dom.js";
import { showTab } from "./main.js";
import { describePeg } from "./material.js";
import { causeOf, changeText, makeBadge, verdictOf } from "./orders.js";
import { canPin, editor } from "./pin.js";
import { plan } from "./plan.js";
import { endText, lengthText, spanText, timeText } from "./time.js";

/**
 * @typedef {import("./plan.js").Order} Order
 * @typedef {import("./plan.js").Step} Step
 * @typedef {import("./dom.js").Child} Child
 */

const MOST_FOUND = 8;

/**
 * @param {Step} step
 * @returns {string}
 */
function formerText({ former }) {
    return former ? `${former.lane ? former.lane.name : "another machine"}, ${
        timeText(former.start)}` : "";
}

/**
 * @param {Step} step
 * @returns {Child[]}
 */
export function describeStep(step) {
    const { order } = step;

    return [
        make("b", `${order.name} step ${step.number} on ${step.lane.name}`),
        make("p", [order.description, step.description].filter(Boolean).join(": ")),
        makeFacts([
            ["When", spanText(step)],
            ["State", step.mark !== "planned" && step.mark],
            ["Work", lengthText(step.duration)],
            ["Setup", step.setupDuration > 0 && lengthText(step.setupDuration)],
            ["Blocks", step.blockedEnd > step.end && `until ${timeText(step.blockedEnd)}`],
            ["With", step.team],
            ["Family", step.family],
            ["Quantity", order.quantity !== null && String(order.quantity)],
            ["Order", verdictOf(order)],
            [`In run ${plan.compared}`, formerText(step)],
        ]),
    ];
}

/**
 * @param {Order} order
 * @returns {HTMLElement}
 */
export function makeOrderLink(order) {
    return makeButton("button.link", () => chooseOrder(order, true), order.name);
}

/**
 * @param {Step} step
 * @returns {HTMLElement}
 */
function makeStepItem(step) {
    const { ahead, order, lane } = step;
    const arrival = step.follows.reduce((last, before) => Math.max(last, before.end),
        Math.max(plan.now, order.release));
    const suppliers = step.follows.filter((before) =>
        before.order !== order && !step.pegs.some(({ giver }) => giver === before));
    const action = editor.mayEdit() && (step.mark === "pinned"
        ? makeButton("button.link", () => editor.free(step), "Free")
        : canPin(step) &&
            makeButton("button.link", () => editor.pin({ step, lane, start: step.start }), "Pin"));

    return make("li",
        make("div", make("b", `${step.number} ${lane.name}`),
            step.mark !== "planned" && make("span.badge", step.mark),
            make("span.actions", editor.offerForStep(step), action)),
        step.description && make("p", step.description),
        make("p", spanText(step)),
        step.team && make("p", `with ${step.team}`),
        ...step.pegs.map(describePeg),
        suppliers.length > 0 && fill(make("p"),
            ["needs", ...suppliers.flatMap((before) => [" ", makeOrderLink(before.order)])]),
        canPin(step) && ahead && ahead.order !== order && ahead.end > arrival &&
            make("p", "waits behind ", makeOrderLink(ahead.order)),
        step.former && make("p", `in run ${plan.compared}: ${formerText(step)}`));
}

/**
 * @param {Order} order
 * @returns {Child[]}
 */
function describeOrder(order) {
    const close = makeButton("button.close", () => chooseOrder(null, false), "\xd7");
    const cause = causeOf(order);

    close.setAttribute("aria-label", "Close");
    return [
        make("header", make("h2", order.name), makeBadge(order), close),
        make("p", order.description),
        makeFacts([
            ["Customer", order.customer],
            ["Item", order.item],
            ["Due", endText(order.due)],
            ["Deadline", endText(order.deadline)],
            [order.isDone ? "Ended" : "Ends", timeText(order.end)],
            ["Outlook", order.due !== null && verdictOf(order)],
            ["Chance on time", order.due !== null && !order.isDone && `${order.chance}%`],
            ["Safe date", !order.isDone && timeText(order.safeEnd)],
            [`Since run ${plan.compared}`, changeText(order)],
            ["Quantity", order.quantity !== null && String(order.quantity)],
            ["Family", order.family],
            ["Weight", order.weight !== 1 && String(order.weight)],
        ]),
        editor.offerForOrder(order),
        order.parts.length > 0 && make("h3", "Why it ends then"),
        cause && make("p.cause", order.cause ? `Main delay: ${order.cause.text}`
            : `Nothing holds it up: ${cause}`),
        fill(make("div.parts"), order.parts.flatMap(({ text, length }) => [
            make("span", text), make("span.number", lengthText(length)),
            makeMeter(length / order.parts[0].length)])),
        make("h3", "Steps"),
        fill(make("ol"), order.steps.map(makeStepItem)),
    ];
}

/**
 * @param {?Order} order
 * @param {boolean} goesThere
 * @returns {void}
 */
export function chooseOrder(order, goesThere) {
    const panel = byId("order");

    chart.style.chosen = order;
    chart.showsRoute = chart.showsRoute && order !== null;
    panel.hidden = !order;
    fill(panel, order ? describeOrder(order) : []).scrollTop = 0;
    if (order && goesThere) {
        showTab("chart");
        showOrder(order);
    } else {
        relayChart();
    }
}

/**
 * @param {string} wanted
 * @returns {Order[]} the one of that very name first, then others by name, then by description
 */
function findOrders(wanted) {
    const matches = matcher(wanted);
    /** @type {(order: Order) => number} */
    const rank = ({ name }) =>
        name.toLowerCase() === wanted.toLowerCase() ? 0 : matches(name) ? 1 : 2;

    return plan.orders.filter((order) => matches([order.name, order.description, order.family,
        order.item, order.customer, ...order.steps.map((step) => step.description)].join(" ")))
        .sort((a, b) => rank(a) - rank(b));
}

/** @returns {void} */
export function connectSearch() {
    const input = inputById("search");
    const list = byId("found");
    /** @type {Order[]} */
    let found = [];
    let at = 0;

    /** @type {(order: Order) => void} */
    const take = (order) => {
        chooseOrder(order, true);
        byId("scroller").focus();
    };
    const show = () => {
        const items = found.slice(0, MOST_FOUND).map((order, i) => {
            const item = make("li", make("b", order.name), make("span", order.description),
                makeBadge(order));

            item.setAttribute("role", "option");
            item.setAttribute("aria-selected", String(i === at));
            item.addEventListener("click", () => take(order));
            return item;
        });

        list.hidden = input.value.trim() === "";
        fill(list, [...items, found.length === 0 && make("li.more", "No order matches."),
            found.length > MOST_FOUND &&
                make("li.more", `and ${counted(found.length - MOST_FOUND, "other")}`)]);
    };
    const search = () => {
        [found, at] = [input.value.trim() ? findOrders(input.value.trim()) : [], 0];
        show();
    };

    input.addEventListener("input", search);
    input.addEventListener("focus", () => {
        input.select();
        search();
    });
    input.addEventListener("blur", () => {
        list.hidden = true;
    });
    input.addEventListener("keydown", (event) => {
        const count = Math.min(found.length, MOST_FOUND);

        if (event.key === "Enter" && count > 0) {
            take(found[at]);
        } else if (event.key === "Escape") {
            input.blur();
        } else if ((event.key === "ArrowDown" || event.key === "ArrowUp") && count > 0) {
            event.preventDefault();
            at = (at + (event.key === "ArrowUp" ? count - 1 : 1)) % count;
            show();
        }
    });

    // A click on the list must not take the focus, which would close the list first.
    list.addEventListener("mousedown", (event) => event.preventDefault());
}

// What a planner enters. It goes into the tables at once, and into the plan with the next replan.
import { make, makeButton } from "../../../report/page/dom.js";
import { askForReplan } from "./answers.js";
import { desk, say } from "./desk.js";
import { asSentence, ask } from "./forms.js";
import { call, parameter, post } from "./server.js";

/**
 * @typedef {import("./forms.js").Field} Field
 * @typedef {import("./forms.js").Values} Values
 * @typedef {{supply: string, item: string, supplier: ?string, tick: string, due: ?string}} Supply
 *
 * @typedef {object} Names
 * @property {[string, ?string][]} machines with their work centres
 * @property {string[]} resources
 * @property {[string, ?number][]} orders with their quantities
 * @property {string[]} items that can be made
 * @property {Supply[]} supplies
 */

/**
 * @param {string} name
 * @param {string} label
 * @param {string} [value]
 * @returns {Field}
 */
export function timeField(name, label, value) {
    const isClock = desk.state.now.includes("T");

    return { name, label: isClock ? label : `${label} (tick)`, value,
        type: isClock ? "datetime-local" : "number" };
}

/** @returns {Field[]} */
function spanFields() {
    return [timeField("starts", "From", desk.state.now), timeField("ends", "Until")];
}

/**
 * @param {string} kind
 * @param {object} values
 * @returns {Promise<void>}
 */
export async function enter(kind, values) {
    const { notices } =
        await post("/enter", JSON.stringify({ problem: parameter("problem"), kind, ...values }));

    say("plain", make("span", ["It is entered, and counts from the next replan on.",
        ...notices.map(asSentence)].join(" ")), makeButton("button.link", askForReplan, "Replan"));
}

/**
 * @param {Names} names
 * @param {Values} [known]
 * @returns {void}
 */
export function askForRushOrder({ items, orders }, known = {}) {
    /** @type {(kind: string, words: string) => (name: string) => [string, string]} */
    const choice = (kind, words) => (name) => [`${kind} ${name}`, words + name];

    ask("A rush order", [
        { name: "job", label: "Order", value: known.job },
        {
            name: "what", label: "Makes", value: known.item && `item ${known.item}`,
            choices: [...items.map(choice("item", "")),
                ...orders.map(([job]) => job).map(choice("like", "the same as "))],
        },
        ...items.length === 0 ? [] : [{
            name: "quantity", label: "Quantity of an item", type: "number",
            value: known.quantity || "1",
        }],
        { name: "customer", label: "Customer", isOptional: true },
        timeField("due", "Due", known.due),
        { name: "weight", label: "Weight", type: "number", value: known.weight || "10" },
    ], "Enter", ({ what, ...rest }) =>
        enter("order", { ...rest, [what.slice(0, 4)]: what.slice(5) }));
}

/**
 * @param {Names} names
 * @returns {void}
 */
function askForOvertime({ machines, resources }) {
    const centres = [...new Set(machines.flatMap(([, centre]) => centre || []))].sort();
    const places = [...centres.map((name) => ({ name, option: "work_centres" })),
        ...machines.map(([name]) => ({ name, option: "machines" }))];

    ask("Overtime", [
        {
            name: "place", label: "Where", isOptional: true,
            choices: [["", "the whole plant"], ...places.map(
                ({ name }, i) => /** @type {[string, string]} */ ([String(i), name]))],
        },
        ...resources.length === 0 ? [] : [{
            name: "person", label: "With", isOptional: true,
            choices: [/** @type {[string, string]} */ (["", "all people and tools"]), ...resources],
        }],
        ...spanFields(),
    ], "Enter", ({ place, person, starts, ends }) => {
        const where = places[Number(place)];
        const options = where ? { [where.option]: [where.name] }
            : { machines: machines.map(([name]) => name) };
        const people = resources.length > 0 && { resources: person ? [person] : resources };

        return enter("overtime",
            { starts, ends, options: where || person ? { ...options, ...people } : {} });
    });
}

/** @type {Record<string, (names: Names) => void>} */
export const ENTRIES = {
    "A breakdown": ({ machines }) => ask("A breakdown", [
        { name: "machine", label: "Machine", choices: machines.map(([machine]) => machine) },
        ...spanFields(), { name: "reason", label: "Reason", value: "breakdown" },
    ], "Enter", (values) => enter("breakdown", values)),

    "An absence": ({ resources }) => ask("An absence", [
        { name: "resource", label: "Who", choices: resources }, ...spanFields(),
        { name: "amount", label: "How many, if not all", type: "number", isOptional: true },
        { name: "reason", label: "Reason", value: "sick" },
    ], "Enter", (values) => enter("absence", values)),

    Overtime: askForOvertime,
    "A rush order": (names) => askForRushOrder(names),

    "A split": ({ orders }) => ask("Split an order", [
        {
            name: "job", label: "Order", choices: orders.map(
                ([job, quantity]) => [job, quantity === null ? job : `${job} (${quantity})`]),
        },
        { name: "first", label: "First part", type: "number" },
        { name: "second", label: "Second part", type: "number" },
    ], "Split", ({ job, first, second }) => enter("split", { job, quantities: [first, second] })),

    "A new date for a supply": ({ supplies }) => ask("A new date for a supply", [
        {
            name: "which", label: "Supply",
            choices: supplies.map(({ supply, item, supplier, due, tick }, i) => [String(i),
                [supply, item, supplier, due || tick].filter(Boolean).join(", ")]),
        },
        timeField("starts", "Comes"),
    ], "Enter", ({ which, starts }) => {
        const { supply, item, tick } = supplies[Number(which)];

        return enter("supply", { supply, item, starts, seen: tick });
    }),

    "The plant's shifts": () => ask("The plant's shifts", [
        "They replace the plant's present ones. A machine with shifts of its own keeps those.",
        {
            name: "days", label: "Days",
            choices: [["12345", "Monday to Friday"], ["123456", "Monday to Saturday"],
                ["1234567", "every day"]],
        },
        { name: "hours", label: "Hours", value: "06:00-22:00" },
    ], "Enter", ({ days, hours }) => enter("shifts", { days: [...days], hours })),
};

/**
 * @param {string} title
 * @returns {Promise<void>}
 */
export async function askForEntry(title) {
    ENTRIES[title](await call("names"));
}

// What takes a search: a replan, a quote, and levers.
import { counted, fill, make, makeButton, makeFacts } from "../../../report/page/dom.js";
import { plan } from "../../../report/page/plan.js";
import { formatTime, hasClock, lengthText, timeText } from "../../../report/page/time.js";
import { act, desk, say } from "./desk.js";
import { turnTo } from "./drafts.js";
import { askForRushOrder, timeField } from "./entries.js";
import { asSentence, ask, closeDialog, makeClosingFooter, openDialog, troubleText }
    from "./forms.js";
import { call, pause } from "./server.js";

/**
 * @typedef {object} Lever
 * @property {string} change
 * @property {number} gain
 * @property {string} run
 * @property {string} base
 * @property {string[]} payers
 */

const PROGRESS_MILLISECONDS = 300;
const LEVER_SECONDS = { order: 10, plan: 30 };
const MOST_PAYERS = 4;

/**
 * @param {string} run
 * @returns {Promise<void>}
 */
async function followReplan(run) {
    const bar = /** @type {HTMLProgressElement} */ (make("progress"));
    const figure = make("span", "Waiting for a worker.");
    let stop = false;
    let progress;

    say("plain", make("b", "Replanning"), bar, makeButton("button", () => {
        stop = true;
    }, "Stop"), figure);
    do {
        await pause(PROGRESS_MILLISECONDS);
        progress = await call("progress", { run, stop });
        if (progress.share !== null) {
            bar.value = progress.share;
            figure.textContent = progress.value === null ? "Looking for a first plan."
                : `The best plan so far costs ${Number(progress.value).toLocaleString("en")}.`;
        }
    } while (["queued", "running"].includes(progress.status));
    if (progress.hasPlan) {
        await turnTo("Here is the new plan, as a draft.", run);
    } else {
        say("trouble", asSentence(progress.message || "it was stopped before it had a plan"));
    }
}

/** @returns {void} */
export function askForReplan() {
    const { now, published, moves } = desk.state;

    ask(published ? "Replan" : "Make a first plan", [
        ...moves.length > 0 ? ["This starts from the published plan. Your moves stay under " +
            "\u201cYour drafts\u201d; publish them first to build on them."] : [],
        timeField("now", "As of", now),
        ...!published ? [] : [/** @type {import("./forms.js").Field} */ ({
            name: "unreported", label: "Steps that nobody has booked", isOptional: true,
            choices: [["", "have not begun"], ["as_planned", "have gone by the plan"]],
        })],
        { name: "seconds", label: "Seconds to search", type: "number", value: "10" },
    ], "Start", async (values) => {
        const run = await call("replan", values);

        act(() => followReplan(run));
    });
}

/** @returns {Promise<void>} */
export async function askForQuote() {
    /** @type {import("./entries.js").Names} */
    const names = await call("names");

    ask("When could we deliver?", [
        { name: "item", label: "Item", choices: names.items },
        { name: "quantity", label: "Quantity", type: "number", value: "1" },
        { name: "job", label: "Name of the inquiry", value: "Inquiry" },
    ], "Quote", async (values) => {
        const { run, end, safeEnd, reason } = await call("quote", values);
        const due = hasClock() ? formatTime(safeEnd, "%FT%R") : String(safeEnd);

        openDialog(`${values.quantity} of ${values.item}`,
            end === null ? null : makeFacts([["Ready", timeText(end)],
                ["Nine times in ten by", timeText(safeEnd)]]),
            make("p", reason && asSentence(reason)),
            end !== null && make("p", "No other order becomes late for it."),
            makeClosingFooter(end !== null && makeTrialButton("With the inquiry:", run,
                desk.state.published), end !== null && makeButton("button.main",
                () => askForRushOrder(names, { ...values, due, weight: "1" }), "Take the order")));
    });
}

/**
 * @param {string} words
 * @param {string} run
 * @param {?string} base
 * @returns {HTMLElement}
 */
function makeTrialButton(words, run, base) {
    return makeButton("button", () => {
        closeDialog();
        act(() => turnTo(words, run, base));
    }, "Show beside the plan");
}

/** @type {Map<string, Lever[]>} by published run and order, so that a second look is at once */
const knownLevers = new Map();

/**
 * @param {Lever[]} levers
 * @param {boolean} isForOrder
 * @returns {HTMLElement}
 */
function makeLeverTable(levers, isForOrder) {
    return levers.length === 0 ? make("p", "Nothing that was tried has helped.") : make("table",
        make("thead", make("tr", make("th", "If you"),
            make("th.number", isForOrder ? "Sooner by" : `Less ${plan.run.objective}`),
            make("th", "Who becomes later"), make("th"))),
        fill(make("tbody"), levers.map(({ change, gain, run, base, payers }) => make("tr",
            make("td.prose.long", change),
            make("td.number", isForOrder ? lengthText(gain) : gain.toLocaleString("en")),
            make("td.prose", payers.length === 0 ? "nobody" : payers.length > MOST_PAYERS
                ? `${payers[0]} and ${counted(payers.length - 1, "other")}` : payers.join(", ")),
            make("td", makeTrialButton(`If you ${change}:`, run, base))))));
}

/**
 * @param {?string} job
 * @returns {Promise<void>}
 */
export async function showLevers(job) {
    const seconds = job === null ? LEVER_SECONDS.plan : LEVER_SECONDS.order;
    const key = JSON.stringify([desk.state.published, job]);
    const place = make("div", make("p", `Trying each remedy, for up to ${seconds} seconds. `,
        make("progress")));

    openDialog(job === null ? "What would help the plan?" : `What would help ${job}?`, place,
        makeClosingFooter());
    try {
        const levers = knownLevers.get(key) || await call("levers", { job, seconds });

        knownLevers.set(key, levers);
        fill(place, [makeLeverTable(levers, job !== null)]);
    } catch (error) {
        fill(place, [make("p.trouble", troubleText(error))]);
    }
}

/** @returns {void} */
export function forgetLevers() {
    knownLevers.clear();
}

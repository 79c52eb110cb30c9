// Moves make drafts: runs that nobody else sees until one is published.
import { chart, relayChart } from "../../../report/page/chart.js";
import { byId, counted, make, makeButton } from "../../../report/page/dom.js";
import { showTab } from "../../../report/page/main.js";
import { makeOrderLink } from "../../../report/page/order.js";
import { plan } from "../../../report/page/plan.js";
import { signedLengthText, timeText } from "../../../report/page/time.js";
import { act, desk, look, say, showRun } from "./desk.js";
import { asSentence, ask, troubleText } from "./forms.js";
import { Refusal, call } from "./server.js";

/**
 * @typedef {import("../../../report/page/plan.js").Step} Step
 * @typedef {import("../../../report/page/plan.js").Order} Order
 * @typedef {import("../../../report/page/dom.js").Child} Child
 * @typedef {[string, number, string, number, number, number, number, number]} Shift
 */

const MOST_NAMED = 3;

/**
 * Puts the steps where the move has them, ahead of the whole run, which takes longer to come.
 * @param {Shift[]} shifts
 * @returns {Map<Order, number>} the former ends of their orders
 */
function shiftSteps(shifts) {
    const orders = new Map(plan.orders.map((order) => [order.name, order]));
    const lanes = new Map(plan.lanes.flatMap((lane) => lane.isResource ? [] : [[lane.name, lane]]));
    const ends = new Map();

    for (const [job, number, machine, setupStart, setupDuration, start, end, leave] of shifts) {
        const order = /** @type {Order} */ (orders.get(job));
        const step = /** @type {Step} */ (order.steps.find((step) => step.number === number));
        const lane = lanes.get(machine) || step.lane;
        const { bars } = step.lane;
        const [bar] = bars.splice(bars.findIndex((bar) => bar.step === step), 1);

        ends.set(order, ends.has(order) ? ends.get(order) : order.end);
        lane.bars.push({ ...bar, track: lane === step.lane ? bar.track : 0, start: setupStart,
            end: Math.max(end, leave) });
        Object.assign(step, { lane, start, end, blockedEnd: leave, setupDuration,
            setup: { start: setupStart, end: Math.min(start, setupStart + setupDuration) } });
        order.end = Math.max(...order.steps.map((step) => step.end));
        plan.span.end = Math.max(plan.span.end, end);
    }
    lanes.forEach((lane) => lane.bars.sort((a, b) => a.start - b.start || a.end - b.end));
    return ends;
}

/**
 * Those whose lateness changes most come first.
 * @param {Map<Order, number>} ends the former ones
 * @returns {Child[]}
 */
export function listGainsAndLosses(ends) {
    const changes = [...ends].map(([order, former]) => {
        const due = order.due === null ? Infinity : order.due;
        const turn = former <= due && order.end > due ? ", now late"
            : former > due && order.end <= due ? ", now on time" : "";

        return { order, turn, ticks: order.end - former,
            gravity: Math.abs(Math.max(0, order.end - due) - Math.max(0, former - due)) };
    }).sort((a, b) => b.gravity - a.gravity || Math.abs(b.ticks) - Math.abs(a.ticks));
    /** @type {(kind: string, sign: number) => Child} */
    const makeList = (kind, sign) => {
        const own = changes.filter(({ ticks }) => Math.sign(ticks) === sign);

        return own.length > 0 && make(`span.${kind}`, make("b", `${own.length} ${kind}: `),
            ...own.slice(0, MOST_NAMED).flatMap(({ order, ticks, turn }, i) =>
                [i > 0 && "; ", makeOrderLink(order), ` ${signedLengthText(ticks)}${turn}`]),
            own.length > MOST_NAMED && "; \u2026");
    };
    const lists = [makeList("later", 1), makeList("sooner", -1)];

    return !lists.some(Boolean) ? [make("span", "No order's end changes.")]
        : [...lists, makeButton("button.link", () => showTab("orders", "changed"), "All changes")];
}

/**
 * Shows another run, and says what that does to the orders.
 * @param {string} words
 * @param {?string} run
 * @param {?string} [compare]
 * @returns {Promise<void>}
 */
export async function turnTo(words, run, compare) {
    const ends = new Map((plan.orders || []).map(({ name, end }) => [name, end]));

    await showRun(run, compare);
    say("plain", make("span", words), ...ends.size === 0 ? [] : listGainsAndLosses(
        new Map(plan.orders.flatMap((order) => {
            const former = compare ? order.formerEnd : ends.get(order.name);

            return typeof former === "number" ? [[order, former]] : [];
        }))));
}

/**
 * @param {Step} step
 * @param {{machine?: string, at?: number, from?: number}} options
 * @returns {Promise<void>}
 */
export function moveStep(step, options) {
    const job = step.order.name;

    return act(async () => {
        const run = desk.draft || desk.state.shown;
        const { number } = step;
        const moved = await call("move", { run, job, step: number, options }).catch((error) => {
            if (!(error instanceof Refusal) || error.status !== 400) {
                throw error;
            }

            const retry = () => moveStep(step, { machine: options.machine, from: options.at });

            say("trouble", make("span", asSentence(error.message)), /"from"/.test(error.hint) &&
                makeButton("button.link", retry, "Put it there as soon as it can"));
        });

        if (moved) {
            const ends = shiftSteps(moved.steps);
            const own = plan.steps.find((own) => own.order.name === job && own.number === number);

            chart.hits = [];
            relayChart();
            say("plain", make("span", `${job} step ${step.number} starts ${
                timeText((own || step).start)}; ${
                counted(Math.max(0, moved.steps.length - 1), "other step")} gave way.`),
            ...listGainsAndLosses(ends));
            showRun(moved.run).catch((error) => say("trouble", troubleText(error)));
        }
    });
}

/** @returns {Promise<void>} */
async function undoMove() {
    /** @type {import("./desk.js").State} */
    const { moves } = await call("state", { run: desk.draft });
    const [last, before] = [...moves].reverse();

    if (last) {
        const former = before ? before.run : last.base;

        await turnTo("The last move is undone.", former);
        await call("discard", { runs: [last.run] });
        await look();
    }
}

/** @returns {Promise<void>} */
async function tidyUp() {
    const [{ job, step }] = desk.state.moves;
    const bar = make("progress");

    say("plain", make("span", "The search is tidying up around your moves, for 5 seconds."), bar);
    await turnTo("Tidied up.", await call("tidy", { run: desk.draft, job, step }));
}

/** @returns {Promise<void>} */
async function redoMoves() {
    let run = desk.state.published;
    const failures = [];

    for (const { job, step, options } of desk.state.moves.filter(
        ({ options }) => !("tidy" in options))) {
        try {
            run = (await call("move", { run, job, step, options })).run;
        } catch (error) {
            failures.push(troubleText(error));
        }
    }
    await turnTo("Your moves are made again on the new plan.", run);
    if (failures.length > 0) {
        say("trouble", `${counted(failures.length, "move")} failed this time. ${failures[0]}`);
    }
}

/**
 * @param {?string} over the plan that it is meant to replace
 * @returns {Promise<void>}
 */
async function publish(over) {
    const run = desk.draft;
    const steps = desk.state.moves.map((move) => move.run);

    desk.ownPlan = run;
    try {
        await call("publish", { run, over });
    } catch (error) {
        await look();
        throw error;
    }
    await call("discard", { runs: steps });
    await showRun(null);
    say("plain", `Run ${run} is published. The floor works to it now.`);
}

/** @returns {Promise<void>} */
async function discardDraft() {
    const runs = [desk.draft, ...desk.state.moves.map((move) => move.run)];

    await call("discard", { runs });
    await showRun(null);
    say("plain", "The draft is gone.");
}

/** @returns {void} */
function askForDraft() {
    ask("Your drafts", [{
        name: "run", label: "Draft",
        choices: desk.state.drafts.map(({ run, isMove, late, made }) =>
            [run, `Run ${run} of ${made}, ${isMove ? "moves" : "a replan"}, ${late} late`]),
    }], "Open", ({ run }) => turnTo(`This is your draft, run ${run}.`, run));
}

/** @returns {Child[]} */
export function makeDraftTools() {
    const { published, publisher, over, moves, drafts, isTrial, mayPlan } = desk.state;
    const isOvertaken = published !== null && published !== over;
    /** @type {(words: string, action: () => Promise<void>, style?: string) => HTMLElement} */
    const offer = (words, action, style = "") =>
        makeButton(`button${style}`, () => act(action), words);
    const back = offer("Show the published plan", () => turnTo("The published plan:", null));

    byId("board").classList.toggle("draft", desk.draft !== null);
    if (!desk.draft) {
        return [drafts.length > 0 && makeButton("button", askForDraft, "Your drafts")];
    }
    if (isTrial || !mayPlan) {
        return [make("b", "Only a trial"), back];
    }
    if (isOvertaken) {
        return [make("b.trouble", `${publisher} has published run ${published} meanwhile`),
            moves.length > 0 && offer("Make my moves on it", redoMoves, ".main"), back,
            offer("Publish mine over it", () => publish(published))];
    }
    return [make("b", moves.length > 0 ? `Draft with ${counted(moves.length, "change")}` : "Draft"),
        moves.length > 0 && offer("Undo", undoMove), moves.length > 0 && offer("Tidy up", tidyUp),
        offer("Discard", discardDraft), offer("Publish", () => publish(over), ".main")];
}

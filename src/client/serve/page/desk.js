// The planner's desk: which run the board shows, and how that stands to the published plan.
import { byId, counted, fill, make, makeButton } from "../../../report/page/dom.js";
import { isDragging } from "../../../report/page/gestures.js";
import { connectBoard, showPlan } from "../../../report/page/main.js";
import { loadPlan, plan } from "../../../report/page/plan.js";
import { askForReplan } from "./answers.js";
import { makeDraftTools } from "./drafts.js";
import { troubleText } from "./forms.js";
import { addressOf, call, parameter, pause } from "./server.js";

/**
 * @typedef {import("../../../report/page/dom.js").Child} Child
 * @typedef {{run: string, job: string, step: number, options: object, base: string}} Move
 *
 * @typedef {object} State
 * @property {?string} published
 * @property {?string} publisher
 * @property {?string} shown
 * @property {?string} over the published plan from which the shown run stems
 * @property {?boolean} isTrial it is of other input than the tables have
 * @property {boolean} mayPlan
 * @property {string} now
 * @property {Move[]} moves
 * @property {{run: string, isMove: boolean, late: number, made: string}[]} drafts
 * @property {[string, number, string][]} bookings that the shown run does not know
 */

/**
 * @typedef {object} Desk
 * @property {State} state
 * @property {?string} draft without one it follows the published plan
 * @property {?string} compare
 * @property {?string} drawn the run that has been loaded
 * @property {?string} ownPlan the last that this page has published
 * @property {string} misfit in what the run no longer fits the input
 * @property {boolean} hasNewInput against which the run has yet to be checked
 * @property {boolean} isBusy
 * @property {number} looks
 * @property {Promise<void>} looking
 */

/** @type {Desk} */
export const desk = /** @type {any} */ ({ draft: null, compare: null, looks: 0, misfit: "" });

/**
 * @param {string} kind plain or trouble
 * @param {Child[]} children
 * @returns {void}
 */
export function say(kind, ...children) {
    const line = fill(byId("message"), children);

    line.className = kind;
    line.title = line.textContent || "";
}

/**
 * One at a time. An error goes into the line of messages.
 * @param {() => Promise<void>} action
 * @returns {Promise<void>}
 */
export async function act(action) {
    if (desk.isBusy) {
        return;
    }
    desk.isBusy = true;
    byId("board").setAttribute("aria-busy", "true");
    await action().catch((error) => say("trouble", troubleText(error)));
    desk.isBusy = false;
    byId("board").removeAttribute("aria-busy");
}

/** @returns {void} */
function showStanding() {
    const { shown, bookings, mayPlan, isTrial } = desk.state;
    const news = [bookings.length > 0 && `${counted(bookings.length, "step")} booked since.`,
        desk.misfit].filter(Boolean).join(" ");

    fill(byId("draft-tools"), makeDraftTools());
    fill(byId("outdated"), !news || isTrial || !shown ? [] : [make("b", "Out of date"),
        make("span", news), mayPlan && makeButton("button.link", askForReplan, "Replan")]);
    byId("outdated").title = news;
    byId("planning").hidden = !mayPlan;
}

/** @returns {boolean} whether any is new */
function markBookings() {
    const marks = new Map(desk.state.bookings.map(([job, step, mark]) => [`${step} ${job}`, mark]));

    return marks.size > 0 && plan.steps.filter((step) => {
        const former = step.mark;

        step.mark = marks.get(`${step.number} ${step.order.name}`) || former;
        return step.mark !== former;
    }).length > 0;
}

/** @returns {Promise<void>} */
async function checkFit() {
    const run = desk.drawn;
    const { count, first } = await call("check", { run });

    if (run === desk.drawn) {
        desk.misfit = count === 0 ? ""
            : `The input has changed for ${counted(count, "step")}, such as ${first}.`;
        showStanding();
    }
}

/** @returns {Promise<void>} */
async function lookOnce() {
    const own = ++desk.looks;
    /** @type {State} */
    const state = await call("state", { run: desk.draft });
    const { shown, bookings } = state;
    const isUndone = desk.state && shown === desk.drawn && desk.state.bookings.some(([job, step]) =>
        !bookings.some((booking) => booking[0] === job && booking[1] === step));
    const data = shown && (shown !== desk.drawn || isUndone) &&
        await call("plan", { run: shown, compare: desk.compare });

    while (isDragging()) {
        await pause(50);
    }
    if (own < desk.looks) {
        return;
    }

    const isFirst = !plan.run;

    desk.state = state;
    desk.draft = shown === state.published ? null : shown;
    history.replaceState(null, "", addressOf({ problem: parameter("problem"), run: desk.draft }));
    byId("board").classList.toggle("empty", !shown);
    if (data) {
        loadPlan(data);
        desk.drawn = shown;
    }
    showStanding();
    if (shown && (markBookings() || data)) {
        showPlan();
    }
    if (data && isFirst) {
        connectBoard();
    }
    if (shown && !state.isTrial && (desk.hasNewInput || (data && (desk.misfit || !desk.draft)))) {
        desk.hasNewInput = false;
        checkFit().catch(() => null);
    }
}

/**
 * Brings the board up to date. Of two such calls the later one counts, and both end with that.
 * @returns {Promise<void>}
 */
export async function look() {
    desk.looking = lookOnce();
    for (let awaited = null; awaited !== desk.looking;) {
        awaited = desk.looking;
        await awaited;
    }
}

/**
 * @param {?string} draft null for the published plan
 * @param {?string} [compare] whose places are marked
 * @returns {Promise<void>}
 */
export function showRun(draft, compare = null) {
    Object.assign(desk, { draft, compare, drawn: null });
    return look();
}

// The page for a tablet at a machine or a work centre.
import { byId, fill, make, makeButton, makeFacts } from "../../../report/page/dom.js";
import { ask, makeClosingFooter, makeLink, openDialog, troubleText } from "./forms.js";
import { Refusal, addressOf, call, followNews, parameter, pause } from "./server.js";

/**
 * @typedef {object} Task a step, as the floor sees it
 * @property {string} job
 * @property {number} step
 * @property {string} machine
 * @property {string} seen
 * @property {"planned" | "setup" | "running" | "done"} state
 * @property {?string} description
 * @property {?number} quantity
 * @property {?number} good
 * @property {?number} scrap
 * @property {?string} people
 * @property {?string} starts
 * @property {?string} due
 * @property {string[]} material
 *
 * @typedef {{mayBook: boolean, run: ?string, machines: string[], down: ?[string, string][],
 *            steps: Task[]}} Station
 */

const BOOKING_TRIES = 4;
const SECOND_TAP_MILLISECONDS = 500; // in which the next card may slide under the finger

const terminal = { isBusy: false, looks: 0, shown: "" };

/**
 * @param {string} text
 * @returns {void}
 */
function tellFloor(text) {
    byId("floor-trouble").textContent = text;
}

/**
 * A request that got no answer is sent again, which books once.
 * @param {object} booking
 * @returns {Promise<void>}
 */
async function sendBooking(booking) {
    for (let tries = 1; ; tries++) {
        try {
            const hasBooked = await call("book", booking);

            tellFloor(hasBooked || tries > 1 ? ""
                : "Somebody else has just booked on this step, so your tap did nothing.");
            break;
        } catch (error) {
            if (!(error instanceof Refusal) || ![0, 503].includes(error.status) ||
                tries === BOOKING_TRIES) {
                throw error;
            }
            await pause(1000 * tries);
        }
    }
    await lookAtFloor();
}

/**
 * @param {() => void | Promise<void>} action
 * @returns {Promise<void>}
 */
async function tap(action) {
    if (terminal.isBusy) {
        return;
    }
    terminal.isBusy = true;
    byId("floor").setAttribute("aria-busy", "true");
    await Promise.resolve(action()).catch((error) => tellFloor(troubleText(error)));
    await pause(SECOND_TAP_MILLISECONDS);
    terminal.isBusy = false;
    byId("floor").removeAttribute("aria-busy");
}

/**
 * @param {Task} task
 * @param {boolean} mayBook
 * @returns {HTMLElement}
 */
function makeCard(task, mayBook) {
    const { job, step, machine, seen, state, quantity, good, scrap } = task;
    /** @type {(event: string, pieces?: object) => Promise<void>} */
    const book = (event, pieces) => sendBooking({ job, step, machine, seen, event, ...pieces });
    /** @type {(event: string, made: ?number) => void} */
    const askForPieces = (event, made) => ask(`${job}, step ${step}: pieces in all`, [
        { name: "good", label: "Good", type: "number", value: made === null ? "" : String(made) },
        { name: "scrap", label: "Scrap", type: "number", value: String(scrap || 0) },
    ], event === "end" ? "End" : "Book", (pieces) => book(event, pieces));
    /** @type {[string, boolean, () => void | Promise<void>][]} */
    const buttons = [
        ["Setup", state === "planned", () => book("setup")],
        ["Start", state === "planned" || state === "setup", () => book("start")],
        ["Pieces", state === "running" && quantity !== null, () => askForPieces("progress", good)],
        ["End", state === "running", () => quantity === null ? book("end")
            : askForPieces("end", Math.max(0, quantity - (scrap || 0)))],
        ["Undo", state !== "planned", () => book("undo")],
    ];
    const words = { planned: "planned", setup: "in setup since", running: "running since" };

    return make(`article.${state}`,
        make("div.what",
            make("h2", `${job} \xb7 ${step} `, make("span.badge",
                state === "done" ? "ended" : `${words[state]} ${task.starts}`)),
            make("p", task.description),
            makeFacts([
                ["Machine", machine !== parameter("floor") && machine],
                ["Pieces", quantity !== null && (good === null ? String(quantity)
                    : `${good} of ${quantity} good${scrap ? `, ${scrap} scrap` : ""}`)],
                ["Material", state !== "done" && task.material.join(", ")],
                ["With", state !== "done" && task.people],
                ["Order due", state !== "done" && task.due],
            ])),
        mayBook && fill(make("div.taps"), buttons.map(([name, isPossible, action]) => {
            const button = makeButton(name === "Undo" ? "button" : "button.main", () => tap(action),
                name);

            button.toggleAttribute("disabled", !isPossible);
            return button;
        })));
}

/**
 * @param {string[]} machines
 * @returns {void}
 */
function askForBreakdown(machines) {
    ask("Breakdown", [
        { name: "machine", label: "Machine", choices: machines },
        {
            name: "length", label: "It will be down for about", value: "2 hours",
            choices: ["30 minutes", "1 hour", "2 hours", "4 hours", "8 hours", "1 day", "3 days"],
        },
    ], "Report it", (values) => sendBooking({ event: "breakdown", ...values }));
}

/** @returns {Promise<void>} */
async function lookAtFloor() {
    const look = ++terminal.looks;
    /** @type {Station} */
    const station = await call("floor", { place: parameter("floor") });
    const { mayBook, run, machines, down, steps } = station;
    /** @type {(title: string, ...states: string[]) => HTMLElement[]} */
    const makePart = (title, ...states) => {
        const own = steps.filter(({ state }) => states.includes(state));

        return own.length === 0 ? []
            : [make("h3", title), ...own.map((task) => makeCard(task, mayBook))];
    };
    const ended = steps.filter(({ state }) => state === "done");

    // Drawing the same again would swallow a tap.
    if (look < terminal.looks || JSON.stringify(station) === terminal.shown) {
        return;
    }
    terminal.shown = JSON.stringify(station);
    fill(byId("floor-tools"), [make("small", run ? `${parameter("problem")}, plan ${run}` : ""),
        mayBook && makeButton("button.alarm", () => askForBreakdown(machines), "Breakdown")]);
    fill(byId("floor-steps"), [
        ...(down || []).map(([machine, until]) => make("p.down",
            make("b", `${machine} is down until about ${until}`),
            mayBook && makeButton("button", () =>
                tap(() => sendBooking({ event: "breakdown", machine, length: "0" })),
            "It works again"))),
        ...ended.map((task) => makeCard(task, mayBook)),
        ...makePart("Now", "setup", "running"), ...makePart("Next", "planned"),
        steps.length === ended.length &&
            make("p", run ? "Nothing more is planned here." : "No plan has been published yet."),
    ]);
}

/**
 * @param {string} problem
 * @returns {Promise<void>}
 */
export async function askForFloor(problem) {
    /** @type {[string, ?string][]} */
    const machines = (await call("names", { problem })).machines;
    const places = new Set(machines.map(([machine, centre]) => centre || machine).sort());
    /** @type {(floor: string) => HTMLElement} */
    const linkTo = (floor) => makeLink(addressOf({ problem, floor }), floor);

    openDialog("Floor pages", make("p", "Open one on the tablet at a work centre or a machine."),
        fill(make("div.places"), [...places].map((place) => make("p", make("b", linkTo(place)),
            ...machines.filter(([machine, centre]) => centre === place && machine !== place)
                .map(([machine]) => linkTo(machine))))), makeClosingFooter());
}

/** @returns {Promise<void>} */
export function openFloor() {
    let wasLost = false;

    document.body.classList.add("tablet");
    document.title = byId("floor-name").textContent = String(parameter("floor"));
    byId("floor").hidden = false;
    return followNews(parameter("floor"), lookAtFloor, (trouble) => {
        if (trouble || wasLost) {
            tellFloor(trouble ? troubleText(trouble) : "");
        }
        wasLost = trouble !== null;
    });
}

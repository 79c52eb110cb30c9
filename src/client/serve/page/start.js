// Starts the page that the address asks for.
import { byId, fill, inputById, make, makeButton } from "../../../report/page/dom.js";
import { canPin, editor } from "../../../report/page/pin.js";
import { plan } from "../../../report/page/plan.js";
import { askForQuote, askForReplan, forgetLevers, showLevers } from "./answers.js";
import { act, desk, look, say } from "./desk.js";
import { moveStep } from "./drafts.js";
import { ENTRIES, askForEntry, enter } from "./entries.js";
import { askForFloor, openFloor } from "./floor.js";
import { makeField, makeForm, makeLink, troubleText } from "./forms.js";
import { openHome } from "./home.js";
import { addressOf, call, followNews, parameter } from "./server.js";

/** @returns {void} */
function connectEditor() {
    /** @type {(step: import("../../../report/page/plan.js").Step, pin: object) => any} */
    const pinStep = (step, pin) =>
        act(() => enter("pin", { job: step.order.name, step: step.number, ...pin }));

    editor.verb = "Start";
    editor.mayEdit = () => desk.state.mayPlan && !desk.state.isTrial;
    editor.drop = ({ step, lane, start }) => moveStep(step, { machine: lane.name, at: start });
    editor.pin = ({ step, lane, start }) => pinStep(step, { machine: lane.name, starts: start });
    editor.free = (step) => pinStep(step, {});
    editor.offerForStep = (step) => !editor.mayEdit() || !canPin(step) || step.mark === "pinned"
        ? null : makeButton("button.link", () => moveStep(step, { from: plan.now }), "Run next");
    editor.offerForOrder = (order) => !desk.state.mayPlan || order.isDone ? null
        : make("p.offer", makeButton("button", () => showLevers(order.name), "What would help?"));
}

/** @returns {void} */
function connectDesk() {
    const entry = inputById("entry");

    byId("tiles").before(byId("desk"));
    byId("notices").before(byId("outdated"));
    byId("problem").before(makeLink(addressOf({}), "\u2039 Plans"));
    byId("help").textContent = "Wheel: zoom. Click a step for its order, drag it to move it.";
    entry.append(...Object.keys(ENTRIES).map((title) => new Option(title)));
    entry.addEventListener("change", () => {
        askForEntry(entry.value).catch((error) => say("trouble", troubleText(error)));
        entry.value = "";
    });
    byId("replan").addEventListener("click", askForReplan);
    byId("quote").addEventListener("click", () => act(askForQuote));
    byId("levers").addEventListener("click", () => showLevers(null));
    byId("floors").addEventListener("click",
        () => act(() => askForFloor(String(parameter("problem")))));
}

/** @returns {Promise<void>} */
function openDesk() {
    let wasLost = false;

    document.title = byId("problem").textContent = String(parameter("problem"));
    desk.draft = parameter("run");
    byId("board").hidden = byId("desk").hidden = false;
    byId("board").classList.add("empty");
    connectDesk();
    connectEditor();
    return followNews(null, async ([, hasNewInput]) => {
        const before = desk.state && desk.state.published;

        if (hasNewInput) {
            desk.hasNewInput = true;
            forgetLevers();
        }
        await look();

        const { shown, published, publisher } = desk.state;

        if (!shown && !byId("message").firstChild) {
            say("plain", "There is no plan yet. Enter the plant's shifts, and then replan.");
        } else if (before && published !== before && published !== desk.ownPlan && !desk.draft) {
            say("plain", `${publisher} has published run ${published}, and the board shows it.`);
        }
    }, (trouble) => {
        if (trouble || wasLost) {
            say(trouble ? "trouble" : "plain", trouble && troubleText(trouble));
        }
        wasLost = trouble !== null;
    });
}

/** @returns {void} */
function openLogin() {
    fill(byId("home"), [make("h1", "jss"), document.body.dataset.entry === "token"
        ? make("p", "Open the whole address that jss serve has printed, with its token.")
        : makeForm([makeField({ name: "role", label: "Database role" }),
            makeField({ name: "password", label: "Password", type: "password" })], "Log in",
        (values) => call("login", values).then(() => location.reload()))]).hidden = false;
    byId("home").classList.add("narrow");
}

addEventListener("DOMContentLoaded", () => {
    if (!document.body.dataset.known) {
        openLogin();
    } else if (parameter("problem") === null) {
        openHome().catch((error) => {
            fill(byId("home"), [make("p.trouble", troubleText(error))]).hidden = false;
        });
    } else if (parameter("floor") === null) {
        openDesk();
    } else {
        openFloor();
    }
});

// Dialogs that ask for something. What was typed stays if the server refuses it.
import { byId, fill, make, makeButton } from "../../../report/page/dom.js";
import { Refusal } from "./server.js";

/**
 * @typedef {import("../../../report/page/dom.js").Child} Child
 *
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {string} [type] of its input
 * @property {?string} [value]
 * @property {(string | [string, string])[]} [choices] each a value, or a value and its words
 * @property {string[]} [suggestions]
 * @property {boolean} [isOptional]
 *
 * @typedef {Record<string, string>} Values without those that are empty
 */

/**
 * @param {string} text
 * @returns {string}
 */
export function asSentence(text) {
    return text.replace(/^(?!jss)./, (first) => first.toUpperCase()).replace(/([^.?!])$/, "$1.");
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function troubleText(error) {
    if (!(error instanceof Refusal)) {
        return String(error);
    }
    return error.status === 401 && document.body.dataset.known
        ? "You are no longer logged in. Reload the page."
        : [asSentence(error.message), error.detail, error.hint].filter(Boolean).join(" ");
}

/**
 * @param {Field} field
 * @returns {HTMLElement}
 */
export function makeField({ name, label, type, value, choices, suggestions, isOptional }) {
    const input = /** @type {HTMLInputElement} */ (make(choices ? "select" : "input"));
    const list = suggestions && fill(make("datalist"), suggestions.map((text) => new Option(text)));

    fill(input, (choices || []).map((choice) => typeof choice === "string"
        ? new Option(choice, choice) : new Option(choice[1], choice[0])));
    input.name = name;
    input.required = !isOptional;
    if (type) {
        input.type = type;
    }
    if (type === "number") {
        input.step = "any";
    }
    if (value) {
        input.value = value;
    }
    if (list) {
        list.id = `suggestions-${name}`;
        input.setAttribute("list", list.id);
    }
    return make("label.field", make("span", label), input, list || null);
}

/**
 * @param {Child[]} children
 * @param {string} verb
 * @param {(values: Values) => Promise<void>} action
 * @param {Child[]} others more buttons
 * @returns {HTMLElement}
 */
export function makeForm(children, verb, action, ...others) {
    const trouble = make("p.trouble");
    const button = /** @type {HTMLButtonElement} */ (make("button.main", verb));
    const form = /** @type {HTMLFormElement} */ (
        make("form", ...children, trouble, make("footer", make("small"), button, ...others)));

    trouble.setAttribute("role", "alert");
    form.addEventListener("submit", async (event) => {
        /** @type {Values} */
        const values = {};

        event.preventDefault();
        new FormData(form).forEach((value, name) => {
            Object.assign(values, value === "" ? {} : { [name]: value });
        });
        button.disabled = true;
        trouble.textContent = "";
        await action(values).catch((error) => {
            trouble.textContent = troubleText(error);
        });
        button.disabled = false;
    });
    return form;
}

/** @returns {HTMLDialogElement} */
function theDialog() {
    return /** @type {HTMLDialogElement} */ (byId("asking"));
}

/** @returns {void} */
export function closeDialog() {
    theDialog().close();
}

/**
 * In place of the one that is open.
 * @param {string} title
 * @param {Child[]} children
 * @returns {void}
 */
export function openDialog(title, ...children) {
    closeDialog();
    fill(theDialog(), [make("h2", title), ...children]).showModal();
}

/**
 * @param {Child[]} buttons
 * @returns {HTMLElement} with one more, which closes the dialog
 */
export function makeClosingFooter(...buttons) {
    return make("footer", make("small"), ...buttons, makeButton("button", closeDialog, "Close"));
}

/**
 * It closes when the action has succeeded, unless that has opened another dialog.
 * @param {string} title
 * @param {(Field | string)[]} fields and paragraphs
 * @param {string} verb
 * @param {(values: Values) => Promise<void>} action
 * @returns {void}
 */
export function ask(title, fields, verb, action) {
    const form = makeForm(
        fields.map((field) => typeof field === "string" ? make("p", field) : makeField(field)),
        verb, async (values) => {
            await action(values);
            if (form.isConnected) {
                closeDialog();
            }
        }, makeButton("button", closeDialog, "Cancel"));

    openDialog(title, form);
}

/**
 * @param {string} address
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function makeLink(address, ...children) {
    const link = make("a", ...children);

    link.setAttribute("href", address);
    return link;
}

// Elements. A user's text only ever becomes a text node or an attribute's value.

/** @typedef {Node | string | null | false} Child */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} id
 * @returns {HTMLInputElement}
 */
export function inputById(id) {
    return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {Element} E
 * @param {E} parent
 * @param {Child[]} children those that are null, false or empty are left out
 * @returns {E}
 */
export function fill(parent, children) {
    parent.textContent = "";
    for (const child of children) {
        if (child) {
            parent.append(child);
        }
    }
    return parent;
}

/**
 * @param {string} selector a tag and its classes, such as td.number
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function make(selector, ...children) {
    const [tag, ...classes] = selector.split(".");
    const element = document.createElement(tag);

    element.className = classes.join(" ");
    return fill(element, children);
}

/**
 * @param {string} selector
 * @param {() => void} action
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function makeButton(selector, action, ...children) {
    const button = make(selector, ...children);

    button.setAttribute("type", "button");
    button.addEventListener("click", (event) => {
        event.stopPropagation();
        action();
    });
    return button;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 * @returns {SVGElement}
 */
export function makeSvg(tag, attributes, ...children) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);

    for (const name in attributes) {
        element.setAttribute(name, String(attributes[name]));
    }
    return fill(element, children);
}

/**
 * @param {[string, Child][]} facts those without a value are left out
 * @returns {HTMLElement}
 */
export function makeFacts(facts) {
    return fill(make("dl"), facts.flatMap(
        ([name, value]) => value ? [make("dt", name), make("dd", value)] : []));
}

/**
 * @param {number} share
 * @returns {HTMLElement} a bar that is so full
 */
export function makeMeter(share) {
    const level = make("i");

    level.style.width = `${Math.min(100, 100 * share)}%`;
    return make("span.meter", level);
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string} such as 2,000 orders
 */
export function counted(count, noun) {
    return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {string} wanted words, in any order
 * @returns {(text: string) => boolean} which heeds neither case nor accents
 */
export function matcher(wanted) {
    /** @type {(text: string) => string} */
    const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
    const words = plain(wanted).split(/\s+/);

    return (text) => {
        const whole = plain(text);

        return words.every((word) => whole.includes(word));
    };
}

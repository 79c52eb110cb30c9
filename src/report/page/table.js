// A table that sorts and filters, and is saved as it then stands.
import { downloadCsv } from "./csv.js";
import { counted, fill, make, makeButton, matcher } from "./dom.js";
import { hasClock, inHours, lengthText, timeText } from "./time.js";

/** @typedef {import("./csv.js").Cell} Cell */

/**
 * @template T
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: T) => Cell} value
 * @property {(row: T) => Node | string} [show] if not the value itself
 * @property {(row: T) => number} [rank] if it does not sort by its value
 * @property {string} [unit] of the value, for a file's heading
 * @property {string} [classes] such as .number
 */

/**
 * @template T
 * @typedef {object} Table
 * @property {string} topic
 * @property {string} noun what a row is
 * @property {Column<T>[]} columns
 * @property {Record<string, T[]>} views the rows, by what the list of choices calls them
 * @property {(row: T) => void} [click]
 * @property {(rows: T[]) => Cell[][]} [toFile] if not as it is shown
 * @property {string} [note]
 */

const ROWS_AT_ONCE = 100;

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * @template T
 * @param {string} title
 * @param {(row: T) => ?number} time
 * @param {(tick: ?number) => string} format
 * @returns {Column<T>}
 */
export function timeColumn(title, time, format = timeText) {
    /** @type {(tick: ?number) => Cell} */
    const cellOf = (tick) => tick === null ? null : { time: tick };

    return { title, value: (row) => cellOf(time(row)), show: (row) => format(time(row)) };
}

/**
 * @template T
 * @param {string} title
 * @param {(row: T) => ?number} length
 * @param {(ticks: number) => string} format
 * @returns {Column<T>}
 */
export function lengthColumn(title, length, format = lengthText) {
    /** @type {<R>(row: T, convert: (ticks: number) => R) => ?R} */
    const unlessNull = (row, convert) => {
        const ticks = length(row);

        return ticks === null ? null : convert(ticks);
    };

    return {
        title, classes: ".number", unit: hasClock() ? "hours" : "ticks",
        value: (row) => unlessNull(row, inHours), show: (row) => unlessNull(row, format) || "",
    };
}

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {T[]} rows
 * @returns {Column<T>[]} those in which any row has something
 */
export function usedColumns(columns, rows) {
    return columns.filter(({ value }) =>
        rows.some((row) => value(row) !== null && value(row) !== ""));
}

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {T} row
 * @returns {HTMLElement}
 */
export function makeRow(columns, row) {
    return fill(make("tr"), columns.map(({ value, show, classes }) => make(`td${classes || ""}`,
        show ? show(row) : value(row) !== null && String(value(row)))));
}

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {T} row
 * @returns {string} its names and its times, which is what a filter looks at
 */
function wordsOf(columns, row) {
    return columns.map(({ value, show }) => {
        const cell = value(row);

        return typeof cell === "number" ? "" : typeof cell === "string" ? cell
            : cell && show && show(row);
    }).join(" ");
}

/**
 * @template T
 * @param {T[]} rows
 * @param {Column<T>} column
 * @param {number} sense
 * @returns {T[]} with empty cells last
 */
function sortRows(rows, { value, rank }, sense) {
    const keyed = rows.map((row) => {
        const cell = rank ? rank(row) : value(row);

        return { row, key: cell && typeof cell === "object" ? Object.values(cell)[0] : cell };
    });
    /** @type {(entry: {key: unknown}) => boolean} */
    const isEmpty = ({ key }) => key === null || key === "";

    return keyed.sort((a, b) => +isEmpty(a) - +isEmpty(b) || sense * (typeof a.key === "string"
        ? byName(a.key, String(b.key)) : Number(a.key) - Number(b.key))).map(({ row }) => row);
}

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {T[]} rows
 * @returns {Cell[][]}
 */
function asShown(columns, rows) {
    return [columns.map(({ title, unit }) => unit ? `${title} (${unit})` : title),
        ...rows.map((row) => columns.map(({ value }) => value(row)))];
}

/**
 * More rows are added as it is scrolled.
 * @template T
 * @param {Table<T>} table
 * @param {string} [view]
 * @returns {HTMLElement[]}
 */
export function makeTable({ topic, noun, columns, views, click, toFile, note }, view) {
    const filter = /** @type {HTMLInputElement} */ (make("input"));
    const choice = /** @type {HTMLSelectElement} */ (
        fill(make("select"), Object.keys(views).map((name) => new Option(name, name))));
    const [count, body] = [make("span.count"), make("tbody")];
    let [sorted, sense] = [-1, 1];
    /** @type {T[]} */
    let rows = [];

    const addRows = () => {
        for (const row of rows.slice(body.children.length, body.children.length + ROWS_AT_ONCE)) {
            body.appendChild(makeRow(columns, row))
                .addEventListener("click", () => click && click(row));
        }
    };
    const update = () => {
        const matches = matcher(filter.value);

        rows = views[choice.value].filter((row) => !filter.value || matches(wordsOf(columns, row)));
        rows = sorted < 0 ? rows : sortRows(rows, columns[sorted], sense);
        heads.forEach((head, i) => head.setAttribute("aria-sort",
            i !== sorted ? "none" : sense > 0 ? "ascending" : "descending"));
        count.textContent = counted(rows.length, noun);
        scroller.scrollTop = 0;
        fill(body, []);
        addRows();
    };
    const save = () => downloadCsv(topic, toFile ? toFile(rows) : asShown(columns, rows));
    const heads = columns.map(({ title, classes }, i) => make(`th${classes || ""}`,
        makeButton("button", () => {
            [sorted, sense] = [i, i === sorted ? -sense : 1];
            update();
        }, title)));
    const scroller = make("div.table",
        make(click ? "table.clickable" : "table", make("thead", fill(make("tr"), heads)), body));

    Object.assign(filter, { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
    Object.assign(choice, { value: view || choice.value, ariaLabel: "Show" });
    choice.hidden = choice.length < 2;
    filter.addEventListener("input", update);
    choice.addEventListener("change", update);
    scroller.addEventListener("scroll", () => {
        if (scroller.scrollTop + 2 * scroller.clientHeight > scroller.scrollHeight) {
            addRows();
        }
    });
    update();
    return [make("div.tools", choice, filter, count, make("span.note", note || ""),
        makeButton("button", save, "Download CSV")), scroller];
}

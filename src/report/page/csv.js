// Tables as files that a spreadsheet opens as they are meant.
import { make } from "./dom.js";
import { MINUTE, formatTime, hasClock } from "./time.js";
import { plan } from "./plan.js";

/** @typedef {string | number | null | {time: number} | {day: number}} Cell a string is a name */

const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|^[\t\r\n']/;
const VALUE = /^[\s($\xa3\u20ac.,]*\d|^\s*(true|false|#.*)\s*$|^\s*\p{L}{3,9}[ ./-]*\d{1,4}\s*$/iu;
const MONTH = /^\s*(jan|feb|m[a\xe4]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])/i;
const LONGEST_LITERAL = 250; // in a formula

/**
 * What would run as a formula gets an apostrophe. What would turn into a number or a date, such as
 * 0010 or MAR-1, is given as ="0010", which shows just the name.
 * @param {string} name
 * @returns {string}
 */
function keepAsText(name) {
    const isValue = VALUE.test(name) && (!/^\s*\p{L}.*\d/u.test(name) || MONTH.test(name));
    const fitsLiteral = name.length <= LONGEST_LITERAL && !/["\r\n]/.test(name);

    if (FORMULA.test(name) || (isValue && !fitsLiteral)) {
        return `'${name}`;
    }
    return isValue ? `="${name}"` : name;
}

/**
 * @param {Cell} cell
 * @param {string} decimalMark
 * @returns {string}
 */
function csvField(cell, decimalMark) {
    if (cell === null || cell === "") {
        return "";
    }
    if (typeof cell === "string") {
        return `"${keepAsText(cell).replace(/"/g, "\"\"")}"`;
    }
    if (typeof cell === "number") {
        return String(Math.round(cell * 1e4) / 1e4).replace(".", decimalMark);
    }
    return "day" in cell ? formatTime(cell.day, "%F")
        : formatTime(cell.time, hasClock() && plan.tick < MINUTE ? "%F %T" : "%F %R");
}

/**
 * Where numbers have a decimal comma, spreadsheets expect semicolons.
 * @param {string} topic
 * @param {Cell[][]} rows
 * @returns {void}
 */
export function downloadCsv(topic, rows) {
    const [mark, separator] = 0.5.toLocaleString().includes(",") ? [",", ";"] : [".", ","];
    const lines = rows.map((row) =>
        `${row.map((cell) => csvField(cell, mark)).join(separator)}\r\n`);
    const link = /** @type {HTMLAnchorElement} */ (make("a"));

    link.href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
    link.download = `${plan.run.problem}-${plan.run.run}-${topic}.csv`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), MINUTE);
}

// The first page: the problems, and the import of files.
import { byId, counted, fill, make, makeButton } from "../../../report/page/dom.js";
import { askForFloor } from "./floor.js";
import { asSentence, ask, makeLink, openDialog } from "./forms.js";
import { Refusal, addressOf, call, post } from "./server.js";

/**
 * @typedef {{name: string, run: ?string, late: ?number, orders: number, published: ?string}} Plant
 * @typedef {{text: string, option: string, key: ?string, answers: string[]}} Question
 * @typedef {{problem: string, files: File[], replaces: boolean, options: any}} Upload
 */

const MOST_UPLOAD_BYTES = 100 * 2 ** 20;
const JSON_STRING = /"(?:[^"\\]|\\.)*"/g;

/**
 * The detail has a line for each question, and the hint their options in the same order.
 * @param {unknown} error
 * @returns {Question[]}
 */
function readQuestions(error) {
    if (!(error instanceof Refusal) || !/has (a|\d+) questions?$/.test(error.message)) {
        return [];
    }

    // A mark before each key keeps those that look like numbers in their places.
    const hint = JSON.parse(error.hint.slice(error.hint.indexOf("{")).replace(JSON_STRING,
        (text, at, whole) => whole[at + text.length] === ":" ? `"_${text.slice(1)}` : text));
    const parts = error.detail.split(
        new RegExp(` The option \\w+ takes ((?:${JSON_STRING.source}(?:, | or )?)+)\\.(?:\\n|$)`));

    return Object.entries(hint).flatMap(([option, value]) =>
        (typeof value === "string" ? [null] : Object.keys(value)).map((key) => ({ option, key })))
        .map(({ option, key }, i) => ({
            text: parts[2 * i], option: option.slice(1), key: key && key.slice(1),
            answers: (parts[2 * i + 1].match(JSON_STRING) || []).map((text) => JSON.parse(text)),
        }));
}

/**
 * @param {Upload} upload
 * @param {Question[]} questions
 * @returns {void}
 */
function askQuestions(upload, questions) {
    const fields = questions.map(({ text, option, answers }, i) => option === "machines"
        ? { name: `q${i}`, label: text, value: answers[0], suggestions: answers }
        : { name: `q${i}`, label: text, choices: answers });

    ask(`The import has ${counted(questions.length, "question")}`,
        ["The answers are remembered for the next import.", ...fields], "Import", (values) => {
            const options = { ...upload.options };

            questions.forEach(({ option, key }, i) => {
                options[option] =
                    key === null ? values[`q${i}`] : { ...options[option], [key]: values[`q${i}`] };
            });
            return sendFiles({ ...upload, options });
        });
}

/**
 * @param {Upload} upload
 * @returns {Promise<void>}
 */
async function sendFiles(upload) {
    const { problem, files, replaces, options } = upload;
    const query = new URLSearchParams({ problem, options: JSON.stringify(options) });
    const form = new FormData();

    if (files.reduce((sum, { size }) => sum + size, 0) > MOST_UPLOAD_BYTES) {
        throw new Refusal(413, { message: "the files have over 100 MB", hint: "Use jss import." });
    }
    files.forEach((file) => form.append("file", file));
    try {
        const { notices } = await post(`/import?${query}${replaces ? "&replace=1" : ""}`, form);

        openDialog(`${problem} is imported`,
            fill(make("ul"), notices.map((notice) => make("li", asSentence(notice)))),
            make("footer", make("small"), makeButton("button.main",
                () => location.assign(addressOf({ problem })), "Open the board")));
    } catch (error) {
        const questions = readQuestions(error);

        if (questions.length === 0) {
            throw error;
        }
        askQuestions(upload, questions);
    }
}

/**
 * @param {File[]} files
 * @param {string[]} names of the problems that there are
 * @returns {void}
 */
function askForImport(files, names) {
    const stem = files[0].name.replace(/\.\w+$/, "");

    ask(`Import ${counted(files.length, "file")}`, [
        files.map(({ name }) => name).join(", "),
        {
            name: "target", label: "Into",
            choices: [["new", "a new problem"], ...names.map(
                (name, i) => /** @type {[string, string]} */ ([String(i), `${name} (refresh)`]))],
        },
        { name: "problem", label: "Name of the new problem", value: stem, isOptional: true },
        {
            name: "zone", label: "Its time zone", isOptional: true,
            value: /\.json$/i.test(files[0].name) ? ""
                : Intl.DateTimeFormat().resolvedOptions().timeZone,
        },
        { name: "options", label: "Options of jss_import, as JSON, if any", isOptional: true },
    ], "Import", async ({ target, problem, zone, options }) => sendFiles({
        problem: target === "new" ? problem || stem : names[Number(target)], files,
        replaces: target !== "new",
        options: { ...target === "new" && { time_zone: zone }, ...JSON.parse(options || "{}") },
    }));
}

/**
 * @param {string[]} names
 * @returns {HTMLElement}
 */
function makeDropZone(names) {
    const input = /** @type {HTMLInputElement} */ (make("input"));
    const zone = make("label.drop", make("b", "Drop your ERP's exports here, or click to choose"),
        make("span", "Orders, routings, bills of material, stock and machines, as CSV or Excel"),
        input);
    /** @type {(files: ?FileList) => void} */
    const take = (files) => {
        if (files && files.length > 0) {
            askForImport([...files], names);
        }
        input.value = "";
    };

    input.type = "file";
    input.multiple = true;
    input.addEventListener("change", () => take(input.files));
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
        event.preventDefault();
        take(event.dataTransfer && event.dataTransfer.files);
    });
    return zone;
}

/**
 * @param {Plant} problem
 * @returns {HTMLElement}
 */
function makeProblemRow({ name, run, late, orders, published }) {
    return make("tr", make("td", makeLink(addressOf({ problem: name }), name)),
        make("td.number", orders.toLocaleString("en")),
        make("td.number", late === null ? "" : String(late)),
        make("td", run ? `run ${run}, ${published}` : "none yet"),
        make("td", makeButton("button.link", () => askForFloor(name), "Floor pages")));
}

/** @returns {Promise<void>} */
export async function openHome() {
    /** @type {{role: string, mayPlan: boolean, problems: Plant[]}} */
    const { role, mayPlan, problems } = await call("problems");
    const logOut = makeButton("button", () => call("logout").then(() => location.reload()),
        "Log out");

    fill(byId("home"), [
        make("header", make("h1", "Plans"), make("small", role),
            document.body.dataset.entry === "login" && logOut),
        problems.length === 0 ? make("p", "There is no problem yet that you may see.")
            : make("table", make("thead", make("tr", make("th", "Problem"),
                make("th.number", "Orders"), make("th.number", "Late"),
                make("th", "Published plan"), make("th"))),
            fill(make("tbody"), problems.map(makeProblemRow))),
        mayPlan && makeDropZone(problems.map(({ name }) => name)),
    ]).hidden = false;
}

// Starts the page, and turns its tabs.
import { chart, connectChart, openChart, relayChart } from "./chart.js";
import { byId, fill } from "./dom.js";
import { connectGestures } from "./gestures.js";
import { makeWorkTable } from "./lists.js";
import { makeLoadTable } from "./load.js";
import { makeMaterialTable } from "./material.js";
import { chooseOrder, connectSearch } from "./order.js";
import { makeOrdersTable } from "./orders.js";
import { describeRun, makeNotices, makeTiles, makeWarningList } from "./overview.js";
import { connectPins } from "./pin.js";
import { loadPlan, plan } from "./plan.js";
import { connectPrinting } from "./print.js";
import { makeSolverPage } from "./solver.js";

/**
 * A tab is made when it is first shown, or for a view of its table.
 * @param {string} id
 * @param {string} [view]
 * @returns {void}
 */
export function showTab(id, view) {
    /** @type {Record<string, (view?: string) => HTMLElement[]>} */
    const makers = {
        orders: makeOrdersTable, load: makeLoadTable, lists: makeWorkTable,
        material: makeMaterialTable, warnings: makeWarningList, solver: makeSolverPage,
    };

    for (const tab of byId("tabs").children) {
        const own = String(tab.getAttribute("aria-controls"));

        tab.setAttribute("aria-selected", String(own === id));
        byId(own).hidden = own !== id;
    }
    if (id === "chart") {
        relayChart();
    } else if (view || !byId(id).firstChild) {
        fill(byId(id), makers[id](view));
    }
}

/**
 * Shows the plan that has been loaded. After another one, it stays where the reader was.
 * @returns {void}
 */
export function showPlan() {
    const { chosen } = chart.style;
    const tabs = [...byId("tabs").children].map((tab) => String(tab.getAttribute("aria-controls")));
    const current = tabs.find((id) => !byId(id).hidden) || "chart";

    byId("board").hidden = false;
    byId("problem").textContent = plan.run.problem;
    byId("run").textContent = describeRun();
    byId("material-tab").hidden = plan.items.length === 0;
    byId("warnings-tab").hidden = plan.warningCount === 0;
    byId("warnings-tab").textContent = `Warnings (${plan.warningCount})`;
    fill(byId("tiles"), makeTiles());
    fill(byId("notices"), makeNotices());
    tabs.filter((id) => id !== "chart").forEach((id) => fill(byId(id), []));
    chart.style.chosen = null;
    openChart();
    if (chosen) {
        chooseOrder(plan.orders.find(({ name }) => name === chosen.name) || null, false);
    }
    if (current !== "chart") {
        showTab(current);
    }
}

/**
 * Once, after the first plan is shown.
 * @returns {void}
 */
export function connectBoard() {
    for (const tab of byId("tabs").children) {
        tab.addEventListener("click", () => showTab(String(tab.getAttribute("aria-controls"))));
    }
    connectChart();
    connectGestures();
    connectSearch();
    connectPins();
    connectPrinting();
}

// A report has its data in it. The live board starts itself.
addEventListener("DOMContentLoaded", () => {
    const source = /** @type {?HTMLTemplateElement} */ (document.getElementById("data"));

    if (source) {
        // A byte that its encoding lacks has come as \xNN, which JSON does not know.
        loadPlan(JSON.parse((source.content.textContent || "").replace(/\\x/g, "\\\\x")));
        showPlan();
        connectBoard();
    }
});

// Starts the page, and turns its tabs.
import { openChart, relayChart } from "./chart.js";
import { byId, fill } from "./dom.js";
import { connectGestures } from "./gestures.js";
import { makeWorkTable } from "./lists.js";
import { makeLoadTable } from "./load.js";
import { makeMaterialTable } from "./material.js";
import { connectSearch } from "./order.js";
import { makeOrdersTable } from "./orders.js";
import { describeRun, makeNotices, makeTiles, makeWarningList } from "./overview.js";
import { connectPins } from "./pin.js";
import { plan } from "./plan.js";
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

addEventListener("DOMContentLoaded", () => {
    byId("board").hidden = false;
    byId("problem").textContent = plan.run.problem;
    byId("run").textContent = describeRun();
    byId("material-tab").hidden = plan.items.length === 0;
    byId("warnings-tab").hidden = plan.warningCount === 0;
    byId("warnings-tab").append(` (${plan.warningCount})`);
    fill(byId("tiles"), makeTiles());
    fill(byId("notices"), makeNotices());
    for (const tab of byId("tabs").children) {
        tab.addEventListener("click", () => showTab(String(tab.getAttribute("aria-controls"))));
    }
    openChart();
    connectGestures();
    connectSearch();
    connectPins();
    connectPrinting();
});

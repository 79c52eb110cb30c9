// Zooms the report's chart, and highlights a job. It reads only numbers and class names from the
// page, never a user's text.
(() => {
    "use strict";

    const MOST_ZOOM = 256;
    const LAST_LEVEL = 3; // Each level of labels is for a plot four times as wide as the last.

    let zoom = 1;
    let chosenJob = ""; // its class, such as j7

    /**
     * @param {string} id
     * @returns {HTMLElement}
     */
    function element(id) {
        return /** @type {HTMLElement} */ (document.getElementById(id));
    }

    // One style sheet changes, not thousands of shapes.
    /** @returns {void} */
    function restyle() {
        const level = Math.min(LAST_LEVEL, Math.floor(Math.log2(zoom) / 2));
        const rules = [".marks { display: none }", `.marks.z${level} { display: inline }`];

        for (let shown = 1; shown <= level; shown++) {
            rules.push(`text.z${shown} { display: inline }`);
        }
        if (chosenJob) {
            rules.push(
                `.op:not(.${chosenJob}) { opacity: 0.15 }`,
                `.op.${chosenJob} .work { stroke: #111827; stroke-width: 1.5 }`,
                `tr.${chosenJob} { background: #fef3c7 }`,
            );
        }
        element("state").textContent = rules.join("\n");
    }

    /**
     * Keeps the time in the middle of the view where it is.
     * @param {number} wanted
     * @returns {void}
     */
    function setZoom(wanted) {
        const chart = element("chart");
        const room = chart.clientWidth - element("labels").clientWidth;
        const middle = (chart.scrollLeft + room / 2) / zoom;

        zoom = Math.max(1, Math.min(MOST_ZOOM, wanted));
        for (const id of ["axis", "plot"]) {
            element(id).style.width = `${room * zoom}px`;
        }
        chart.scrollLeft = middle * zoom - room / 2;
        restyle();
    }

    /**
     * A click on the chosen job, or on none, lets go of it.
     * @param {MouseEvent} event
     * @returns {void}
     */
    function chooseJob(event) {
        const target = /** @type {Element} */ (event.target);

        if (target.closest("button")) {
            return;
        }

        const hit = target.closest(".op, tr[class]");
        const job = (hit && [...hit.classList].find((name) => /^j\d+$/.test(name))) || "";

        chosenJob = job === chosenJob ? "" : job;
        restyle();
    }

    element("in").addEventListener("click", () => setZoom(zoom * 2));
    element("out").addEventListener("click", () => setZoom(zoom / 2));
    element("fit").addEventListener("click", () => setZoom(1));
    addEventListener("resize", () => setZoom(zoom));
    addEventListener("click", chooseJob);
    setZoom(1);
})();

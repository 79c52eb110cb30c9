// The run, as objects. page_data.c writes the tables that they are made from.

/**
 * @typedef {{start: number, end: number}} Span
 *
 * @typedef {object} Run
 * @property {string} problem
 * @property {string} run
 * @property {string} method
 * @property {string} status
 * @property {string} objective
 * @property {string} value
 * @property {?string} bound
 * @property {?number} gap
 * @property {?string} message
 * @property {string} zone
 * @property {number} seconds
 * @property {?string} finished
 * @property {boolean} isPublished
 * @property {?string} successor the plan that has been published since
 * @property {[number, ?number, ?number][]} history seconds, value and bound
 *
 * @typedef {Span & {reason: ?string, amount: ?number, isRegular: boolean}} TimeOff
 * @typedef {Span & {step: Step, track: number, amount: number}} Bar a step's time on a lane
 * @typedef {{open: number, taken: number, setup: number}} Load
 *
 * @typedef {object} Lane
 * @property {string} name
 * @property {?string} centre or, of a resource, the need that it meets
 * @property {?number} capacity
 * @property {boolean} isResource
 * @property {boolean} isShown
 * @property {boolean} inBatches
 * @property {number} trackCount
 * @property {TimeOff[]} timesOff
 * @property {Span[]} closed when all of it is off; these ascend and do not meet
 * @property {Bar[]} bars by start
 * @property {Step[]} formerSteps those that it had in the compared run, and that have moved
 * @property {(Load | undefined)[]} loads by period
 *
 * @typedef {{name: string, isResource: boolean, lanes: Lane[]}} Group
 * @typedef {"late" | "risk" | "fine" | "undated"} Standing
 * @typedef {{text: string, length: number, culprit: ?Lane, peg: ?Peg}} Part
 *
 * @typedef {object} Item
 * @property {string} name
 * @property {string} description
 * @property {?number} leadTime
 * @property {Peg[]} movements what comes, and with a quantity below 0 what is taken
 * @property {Peg[]} purchases what is taken and has yet to be ordered
 * @property {string[]} leftOut the orders that have no date for lack of it
 * @property {number} missing what those lack
 *
 * @typedef {object} Peg
 * @property {Item} item
 * @property {number} quantity
 * @property {?number} time from which it is there
 * @property {string} source stock, supply, order, purchase or missing
 * @property {?{name: string, supplier: ?string}} supply
 * @property {?Step} giver
 * @property {?Step} taker
 *
 * @typedef {object} Order
 * @property {string} name
 * @property {string} description
 * @property {?string} item
 * @property {?string} customer
 * @property {boolean} isComponent it is for no customer, and another order takes what it makes
 * @property {boolean} isLeftOut it has begun, and the rest of it has no date
 * @property {?string} family
 * @property {string} colour
 * @property {?number} quantity
 * @property {number} weight
 * @property {number} release
 * @property {?number} due
 * @property {?number} deadline
 * @property {Standing} standing
 * @property {number} chance of being on time, in percent
 * @property {number} safeEnd which holds nine times in ten
 * @property {?number} formerEnd in the compared run
 * @property {boolean} wasLate
 * @property {Part[]} parts where its time goes, the longest first
 * @property {?{text: string, length: number}} cause the root of its longest wait
 * @property {Step[]} steps
 * @property {number} start
 * @property {number} end
 * @property {number} trackCount
 * @property {boolean} isDone
 *
 * @typedef {object} Step
 * @property {Order} order
 * @property {number} number
 * @property {Lane} lane
 * @property {number} orderTrack
 * @property {number} start
 * @property {number} end
 * @property {Span} setup
 * @property {number} blockedEnd
 * @property {number} duration
 * @property {number} setupDuration
 * @property {string} mark planned, held, pinned, fixed, running or done
 * @property {string} description
 * @property {string} team
 * @property {?string} family
 * @property {?string} familyColour
 * @property {?number} earliestStart
 * @property {?Step} ahead what has its machine before it
 * @property {?(Span & {lane: ?Lane})} former its place in the compared run, if that differs
 * @property {Lane[]} choices its other machines
 * @property {Peg[]} pegs what it takes
 * @property {Step[]} follows
 * @property {Step[]} followers
 *
 * @typedef {Record<string, any[][]> & {texts: any}} Data
 */

export const RESOURCES = "People and tools";

const AMOUNT_SCALE = 10000;
const SOURCES = ["stock", "supply", "order", "purchase", "missing"]; // as in schedule/pegs.h

/**
 * @param {Span[]} spans
 * @returns {Span[]} the same times, ascending and apart
 */
export function joinSpans(spans) {
    /** @type {Span[]} */
    const joined = [];

    for (const { start, end } of [...spans].sort((a, b) => a.start - b.start)) {
        const last = joined[joined.length - 1];

        if (last && start <= last.end) {
            last.end = Math.max(last.end, end);
        } else {
            joined.push({ start, end });
        }
    }
    return joined;
}

/**
 * @param {Data} data
 * @param {?number} index
 * @returns {any} a string, or null
 */
function textAt(data, index) {
    return index === null ? null : data.texts[index];
}

/**
 * @param {Data} data
 * @returns {Lane[]}
 */
function readLanes(data) {
    /** @type {Lane[]} */
    const lanes = data.lanes.map((row) => {
        const [name, centre, capacity, isResource, isShown, trackCount, inBatches] = row;

        return {
            name: textAt(data, name), centre: textAt(data, centre), capacity, trackCount,
            isResource: !!isResource, isShown: !!isShown, inBatches: !!inBatches,
            timesOff: [], closed: [], bars: [], formerSteps: [], loads: [],
        };
    });

    for (const [lane, start, end, reason, amount, isRegular] of data.timesOff) {
        lanes[lane].timesOff.push(
            { start, end, reason: textAt(data, reason), amount, isRegular: !!isRegular });
    }
    for (const [lane, period, open, taken, setup] of data.loads) {
        lanes[lane].loads[period] = { open, taken, setup };
    }
    for (const lane of lanes) {
        lane.closed = joinSpans(lane.timesOff.filter((off) => off.amount === null));
    }
    return lanes;
}

/**
 * @param {Data} data
 * @returns {{items: Item[], pegs: Peg[], enterSteps: (steps: Step[]) => void}}
 */
function readMaterial(data) {
    /** @type {Item[]} */
    const items = data.items.map(([name, description, leadTime]) => ({
        name: textAt(data, name), description: textAt(data, description) || "", leadTime,
        movements: [], purchases: [], leftOut: [], missing: 0,
    }));
    const supplies = data.supplies.map(([name, supplier]) =>
        ({ name: textAt(data, name), supplier: textAt(data, supplier) }));
    const rows = [...data.pegs, ...data.movements];
    /** @type {Peg[]} */
    const pegs = rows.map(([item, quantity, time, , kind, from]) => ({
        item: items[item], quantity: quantity / AMOUNT_SCALE, time, source: SOURCES[kind],
        supply: SOURCES[kind] === "supply" ? supplies[from] : null, giver: null, taker: null,
    }));

    for (const [name, item, missing] of data.leftOut) {
        items[item].leftOut.push(textAt(data, name));
        items[item].missing = missing / AMOUNT_SCALE;
    }
    return {
        items, pegs, enterSteps: (steps) => pegs.forEach((peg, i) => {
            const [, , , taker, , from] = rows[i];

            peg.taker = steps[taker] || null;
            peg.giver = peg.source === "order" && steps[from] || null;
            if (i >= data.pegs.length) {
                peg.item.movements.push(peg);
            } else if (peg.taker) {
                enterPeg(peg, peg.taker);
            }
        }),
    };
}

/**
 * @param {Peg} peg
 * @param {Step} taker
 * @returns {void}
 */
function enterPeg(peg, taker) {
    taker.pegs.push(peg);
    if (peg.source === "purchase") {
        peg.item.purchases.push(peg);
    } else if (peg.giver && peg.giver.order !== taker.order) {
        peg.giver.order.isComponent = peg.giver.order.customer === null;
    }
}

/**
 * @param {Data} data
 * @param {Lane[]} lanes
 * @param {Peg[]} pegs
 * @returns {Map<number, Order>}
 */
function readOrders(data, lanes, pegs) {
    return new Map(data.orders.map((row) => {
        const [id, name, description, family, colour, quantity, weight, release, due, deadline,
            standing, chance, safeEnd, formerEnd, wasLate, cause, causeLength, item, customer,
            isLeftOut, ...rest] = row;
        /** @type {Part[]} */
        const parts = [];

        for (let i = 0; i < rest.length; i += 4) {
            const [text, length, lane, peg] = rest.slice(i, i + 4);

            parts.push({
                text: textAt(data, text), length, culprit: lanes[lane] || null,
                peg: pegs[peg] || null,
            });
        }
        return [id, {
            name: textAt(data, name), description: textAt(data, description) || "",
            item: textAt(data, item), customer: textAt(data, customer), isComponent: false,
            isLeftOut: !!isLeftOut, family: textAt(data, family), colour: textAt(data, colour),
            quantity: quantity === null ? null : quantity / AMOUNT_SCALE,
            weight: weight / AMOUNT_SCALE, release, due, deadline,
            standing: textAt(data, standing), chance, safeEnd, formerEnd, wasLate: !!wasLate,
            cause: cause === null ? null : { text: textAt(data, cause), length: causeLength },
            parts: parts.reverse(),
            steps: [], start: Infinity, end: -Infinity, trackCount: 1, isDone: !isLeftOut,
        }];
    }));
}

/**
 * @param {Step} step
 * @param {number} track
 * @returns {void}
 */
function enterStep(step, track) {
    const { order, lane, former } = step;

    order.steps.push(step);
    order.start = Math.min(order.start, step.start);
    order.end = Math.max(order.end, step.end);
    order.trackCount = Math.max(order.trackCount, step.orderTrack + 1);
    order.isDone = order.isDone && step.mark === "done";
    lane.bars.push({
        step, track, amount: 1, start: step.setup.start, end: Math.max(step.end, step.blockedEnd),
    });
    if (former && former.lane) {
        former.lane.formerSteps.push(step);
    }
}

/**
 * @param {Data} data
 * @param {Lane[]} lanes
 * @param {Map<number, Order>} orders
 * @returns {Step[]} by id
 */
function readSteps(data, lanes, orders) {
    /** @type {Step[]} */
    const steps = [];
    const aheads = data.steps.map((row) => {
        const [id, order, number, lane, track, orderTrack, start, end, setupStart, setupEnd,
            blockedEnd, duration, setupDuration, mark, description, team, family, familyColour,
            earliestStart, ahead, formerLane, formerStart, formerEnd] = row;

        steps[id] = {
            order: /** @type {Order} */ (orders.get(order)), number, lane: lanes[lane], orderTrack,
            start, end, setup: { start: setupStart, end: setupEnd }, blockedEnd, duration,
            setupDuration, mark: textAt(data, mark), description: textAt(data, description) || "",
            team: textAt(data, team) || "", family: textAt(data, family),
            familyColour: textAt(data, familyColour), earliestStart, ahead: null,
            former: formerStart === null ? null
                : { lane: lanes[formerLane] || null, start: formerStart, end: formerEnd },
            choices: [], pegs: [], follows: [], followers: [],
        };
        enterStep(steps[id], track);
        return [id, ahead];
    });

    for (const [id, ahead] of aheads) {
        steps[id].ahead = steps[ahead] || null;
    }
    for (const [id, lane] of data.choices) {
        steps[id].choices.push(lanes[lane]);
    }
    for (const [before, after] of data.links) {
        steps[after].follows.push(steps[before]);
        steps[before].followers.push(steps[after]);
    }
    for (const [lane, id, start, end, track, taken, parts] of data.uses) {
        lanes[lane].bars.push({ step: steps[id], start, end, track, amount: taken / parts });
    }
    for (const lane of lanes) {
        lane.bars.sort((a, b) => a.start - b.start || a.end - b.end);
    }
    return steps;
}

/**
 * A machine that is in no work centre is a group of its own.
 * @param {Lane[]} lanes
 * @returns {Group[]}
 */
function groupLanes(lanes) {
    /** @type {Group[]} */
    const groups = [];

    lanes.forEach((lane, i) => {
        const { centre, isResource } = lane;
        const above = lanes[i - 1];

        if (above && above.isResource === isResource && above.centre === centre &&
            (centre !== null || isResource)) {
            groups[groups.length - 1].lanes.push(lane);
        } else {
            const name = centre || (isResource ? RESOURCES : lane.name);

            groups.push({ name, isResource, lanes: [lane] });
        }
    });
    return groups;
}

/**
 * Work centres come as the orders pass them: by the mean number of steps before theirs, counting
 * those of component orders. Idle ones, and then people and tools, come last.
 * @param {Group[]} groups
 * @param {Order[]} orders
 * @returns {Group[]}
 */
function sortByFlow(groups, orders) {
    /** @type {Map<Step, number>} */
    const depths = new Map();
    const steps = orders.flatMap((order) => order.steps).sort((a, b) => a.start - b.start);

    for (const step of steps) {
        depths.set(step, step.follows.reduce(
            (most, before) => Math.max(most, 1 + (depths.get(before) || 0)), 0));
    }

    const places = new Map(groups.map((group) => {
        const bars = group.isResource ? [] : group.lanes.flatMap((lane) => lane.bars);
        const sum = bars.reduce((total, { step }) => total + Number(depths.get(step)), 0);

        return [group, bars.length > 0 ? sum / bars.length : steps.length + +group.isResource];
    }));

    return groups.sort((a, b) => Number(places.get(a)) - Number(places.get(b)));
}

/** @param {Data} data */
function readPlan(data) {
    /** @type {number[]} */
    const [run, microseconds, now, start, end, isCropped, orderCount, compared, goneCount,
        warningCount, asksToCompare] = data.head[0];
    const lanes = readLanes(data);
    const { items, pegs, enterSteps } = readMaterial(data);
    const orders = readOrders(data, lanes, pegs);
    const steps = readSteps(data, lanes, orders);

    enterSteps(steps);

    const shown = lanes.filter((lane) => lane.isShown);
    const groups = sortByFlow(groupLanes(shown), [...orders.values()]);

    return {
        run: /** @type {Run} */ (JSON.parse(textAt(data, run))),
        tick: microseconds / 1000, // milliseconds
        clock: /** @type {[number, number][]} */ (data.clock),
        now,
        span: { start, end },
        isCropped: !!isCropped,
        isFiltered: lanes.some((lane) => !lane.isShown),
        orderCount, // with those that are out of view
        compared: /** @type {?number} */ (compared),
        asksToCompare: !!asksToCompare,
        goneCount,
        lanes: groups.flatMap((group) => group.lanes),
        groups,
        orders: [...orders.values()],
        steps: steps.filter(Boolean),
        items: items.filter((item) => item.movements.length + item.leftOut.length > 0),
        /** @type {Span[]} the whole of the time that counts for the load, and then its days */
        periods: data.periods.map(([start, end]) => ({ start, end })),
        warningCount,
        /** @type {{text: string, order: Order | undefined}[]} */
        warnings: data.warnings.map(
            ([text, order]) => ({ text: textAt(data, text), order: orders.get(order) })),
    };
}

/** @type {ReturnType<typeof readPlan>} */
export const plan = /** @type {any} */ ({});

/**
 * @param {Data} data
 * @returns {void}
 */
export function loadPlan(data) {
    Object.assign(plan, readPlan(data));
}

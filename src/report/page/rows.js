// The chart's rows: machines and resources by group, or orders.
import { RESOURCES, plan } from "./plan.js";

/**
 * @typedef {import("./plan.js").Group} Group
 * @typedef {import("./plan.js").Lane} Lane
 * @typedef {import("./plan.js").Order} Order
 *
 * @typedef {object} Row
 * @property {Group} [group] which folds here
 * @property {string} [title] of a heading that is no group's
 * @property {boolean} [isFolded]
 * @property {Lane} [lane]
 * @property {boolean} [isIndented]
 * @property {Order} [order]
 * @property {Order} [only] if the lane shows no other
 * @property {number} trackHeight
 * @property {number} top
 * @property {number} height
 */

const MOST_TRACKS = 60; // beyond which they are drawn over each other
const FEW_TRACKS = 3;
const LANE_HEIGHT = 26;
const HEADING_HEIGHT = 20;
const MOST_STRETCH = 1.5;

/**
 * @param {number} trackCount
 * @returns {{trackHeight: number, top: number, height: number}}
 */
function measureRow(trackCount) {
    const trackHeight = trackCount === 1 ? LANE_HEIGHT : trackCount <= 12 ? 16 : 6;

    return { trackHeight, top: 0, height: trackHeight * Math.min(trackCount, MOST_TRACKS) };
}

/**
 * @param {Row[]} rows
 * @returns {Row[]}
 */
export function stackRows(rows) {
    let top = 0;

    return rows.map((row) => {
        top += row.height;
        return { ...row, top: top - row.height };
    });
}

/**
 * @param {Row[]} rows
 * @returns {number}
 */
export function heightOf(rows) {
    return rows.length > 0 ? rows[rows.length - 1].top + rows[rows.length - 1].height : 0;
}

/**
 * @param {Group} group
 * @returns {boolean}
 */
export function canFold(group) {
    return group.lanes.length > 1 || group.lanes[0].trackCount > FEW_TRACKS;
}

/**
 * @param {Row[]} rows
 * @param {number} room
 * @returns {Row[]} taller ones, if they leave much of the room empty
 */
export function stretchRows(rows, room) {
    const factor = Math.max(1, Math.min(MOST_STRETCH, 0.9 * room / heightOf(rows)));

    return stackRows(rows.map((row) => {
        const trackHeight = Math.floor(row.trackHeight * factor);

        return row.height < row.trackHeight ? row
            : { ...row, trackHeight, height: row.height / row.trackHeight * trackHeight };
    }));
}

/**
 * @param {Group} group
 * @param {boolean} isFolded
 * @returns {Row[]}
 */
function listGroupRows(group, isFolded) {
    const rows = group.lanes.map((lane) => ({ lane, ...measureRow(lane.trackCount) }));

    if (isFolded) {
        return [{ group, isFolded, ...measureRow(1) }];
    }
    if (rows.length === 1) {
        return canFold(group) ? [{ ...rows[0], group }] : rows;
    }
    return [{ group, ...measureRow(1), height: HEADING_HEIGHT },
        ...rows.map((row) => ({ ...row, isIndented: true }))];
}

/**
 * @param {Set<Group>} folded
 * @returns {Row[]}
 */
export function listLaneRows(folded) {
    const first = plan.groups.find((group) => group.isResource);
    const isHeading = first && first.name === RESOURCES && first.lanes.length > 1;
    const heading = { title: RESOURCES, ...measureRow(1), height: HEADING_HEIGHT };

    return stackRows(plan.groups.flatMap((group) => [
        ...group === first && !isHeading ? [heading] : [],
        ...listGroupRows(group, folded.has(group))]));
}

/**
 * @param {Set<Group>} folded
 * @returns {Row[]}
 */
export function listPersonRows(folded) {
    return stackRows(plan.groups.filter((group) => group.isResource)
        .flatMap((group) => listGroupRows(group, folded.has(group))));
}

/**
 * @param {Order} order
 * @returns {Row[]} the machines on its route
 */
export function listRouteRows(order) {
    const lanes = new Set(order.steps.map((step) => step.lane).filter((lane) => lane.isShown));

    return stackRows([...lanes].map((lane) => lane.trackCount > FEW_TRACKS
        ? { lane, only: order, ...measureRow(1) } : { lane, ...measureRow(lane.trackCount) }));
}

/**
 * @param {Order[]} orders
 * @returns {Row[]} by their ends, with those that are done last
 */
export function listOrderRows(orders) {
    return stackRows([...orders].sort((a, b) => +a.isDone - +b.isDone || a.end - b.end)
        .map((order) => ({ order, ...measureRow(order.trackCount) })));
}

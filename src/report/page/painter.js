// Collects shapes into one path for each look. Thousands of bars then cost a few elements.
import { makeSvg } from "./dom.js";

// From the bottom up.
export const LAYER = { ground: 0, grid: 1, faded: 2, bars: 3, marks: 4, words: 5, top: 6 };

const LABEL_FONT = "11px system-ui, sans-serif"; // as in chart.css
const OVERHANG = 8; // what reaches further out of the picture is cut there

/** @type {Map<string, number>} */
const textWidths = new Map();
const ruler = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d"));

/**
 * @param {string} text
 * @returns {number}
 */
export function textWidth(text) {
    if (!textWidths.has(text)) {
        ruler.font = LABEL_FONT;
        textWidths.set(text, ruler.measureText(text).width);
    }
    return textWidths.get(text) || 0;
}

/**
 * @param {string} text
 * @param {number} room
 * @param {boolean} keepsEnd as orders differ in their last digits
 * @returns {string} as much of it as fits, or nothing if that is too little to read
 */
export function fitText(text, room, keepsEnd) {
    if (room < 6 || textWidth(text) <= room) {
        return room < 6 ? "" : text;
    }

    const letters = [...text];
    const number = keepsEnd && /\d+$/.exec(text);

    if (number && number[0].length > 1 && textWidth(number[0]) <= room) {
        return number[0];
    }
    for (let count = Math.floor(letters.length * room / textWidth(text)); count >= 3; count--) {
        const part = keepsEnd ? `\u2026${letters.slice(-count).join("")}`
            : `${letters.slice(0, count).join("")}\u2026`;

        if (textWidth(part) <= room) {
            return part;
        }
    }
    return "";
}

/**
 * @param {number} value
 * @returns {number}
 */
function tenths(value) {
    return Math.round(value * 10) / 10;
}

export class Painter {
    /**
     * @param {number} width
     * @param {number} height
     */
    constructor(width, height) {
        this.width = width;
        this.height = height;
        /** @type {{paths: Map<string, string>, texts: SVGElement[]}[]} */
        this.layers = Object.keys(LAYER).map(() => ({ paths: new Map(), texts: [] }));
    }

    /**
     * @param {number} layer
     * @param {string} look classes, and after a | the colour that fills it
     * @param {string} commands
     * @returns {void}
     */
    path(layer, look, commands) {
        const { paths } = this.layers[layer];

        paths.set(look, (paths.get(look) || "") + commands);
    }

    /**
     * @param {number} layer
     * @param {string} look
     * @param {number} left
     * @param {number} right
     * @param {number} y
     * @param {number} height
     * @returns {void}
     */
    box(layer, look, left, right, y, height) {
        if (right > 0 && left < this.width) {
            const x = tenths(Math.max(left, -OVERHANG));
            const end = tenths(Math.min(right, this.width + OVERHANG));

            this.path(layer, look, `M${x} ${y}H${end}v${height}H${x}z`);
        }
    }

    /**
     * @param {number} layer
     * @param {string} look
     * @param {number} x
     * @param {number} y
     * @param {string} shape relative commands
     * @returns {void}
     */
    sign(layer, look, x, y, shape) {
        if (x > -OVERHANG && x < this.width + OVERHANG) {
            this.path(layer, look, `M${tenths(x)} ${y}${shape}`);
        }
    }

    /**
     * @param {number} layer
     * @param {string} classes
     * @param {number} x
     * @param {number} y of its baseline
     * @param {string} text
     * @returns {void}
     */
    text(layer, classes, x, y, text) {
        if (text) {
            this.layers[layer].texts.push(
                makeSvg("text", { class: classes, x: tenths(x), y }, text));
        }
    }

    /** @returns {SVGElement} */
    finish() {
        const svg = makeSvg("svg", { width: this.width, height: this.height });

        this.layers.forEach(({ paths, texts }, layer) => {
            const group = makeSvg("g", layer === LAYER.faded ? { class: "faded" } : {});

            for (const [look, d] of paths) {
                const [classes, fill] = look.split("|");

                group.append(makeSvg("path", { class: classes, d, ...fill && { fill } }));
            }
            texts.forEach((text) => group.append(text));
            svg.append(group);
        });
        return svg;
    }
}

// Checks the style sheets that are its arguments against the grammar of CSS, property by property.
"use strict";

const { lexer, parse, walk } = require("css-tree");
const { readFileSync } = require("fs");
const process = require("process");

/**
 * @param {string} path
 * @returns {string[]}
 */
function findFaults(path) {
    /** @type {string[]} */
    const faults = [];
    const tree = parse(readFileSync(path, "utf8"), {
        positions: true,
        onParseError: (error) => faults.push(`${path}:${error.line}: ${error.message}`),
    });

    walk(tree, (node) => {
        const error = node.type === "Declaration" && lexer.matchDeclaration(node).error;

        if (error) {
            faults.push(`${path}:${node.loc.start.line}: ${error.message}`);
        }
    });
    return faults;
}

for (const fault of process.argv.slice(2).flatMap(findFaults)) {
    console.error(fault);
    process.exitCode = 1;
}

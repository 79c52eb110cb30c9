// Checks the style sheets that are its arguments against the grammar of CSS, property by property.
"use strict";

const { lexer, parse, walk } = require("css-tree");
const { readFileSync } = require("fs");
const process = require("process");

const UNKNOWN_PROPERTIES = ["size"]; // of @page
const paths = process.argv.slice(2);

// The grammar knows no variables, so each is replaced by one of its values. One without is a fault.
const variables = new Map(paths.flatMap((path) =>
    readFileSync(path, "utf8").match(/--[\w-]+: [^;]+/g) || [])
    .map((declaration) => /** @type {[string, string]} */ (declaration.split(": "))));

/**
 * @param {string} path
 * @returns {string[]}
 */
function findFaults(path) {
    /** @type {string[]} */
    const faults = [];
    const text = readFileSync(path, "utf8")
        .replace(/var\((--[\w-]+)\)/g, (use, name) => variables.get(name) || use);
    const tree = parse(text, {
        positions: true,
        onParseError: (error) => faults.push(`${path}:${error.line}: ${error.message}`),
    });

    walk(tree, (node) => {
        const error = node.type === "Declaration" && !variables.has(node.property) &&
            !UNKNOWN_PROPERTIES.includes(node.property) && lexer.matchDeclaration(node).error;

        if (error) {
            faults.push(`${path}:${node.loc.start.line}: ${error.message}`);
        }
    });
    return faults;
}

for (const fault of paths.flatMap(findFaults)) {
    console.error(fault);
    process.exitCode = 1;
}

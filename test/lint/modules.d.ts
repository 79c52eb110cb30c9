// What css.js uses of its modules. Debian's types for css-tree lack the lexer.
declare module "css-tree" {
    type Node = { type: string; property: string; loc: { start: { line: number } } };
    type Fault = { message: string; line: number };
    const lexer: { matchDeclaration(node: Node): { error: Fault | null } };
    function parse(text: string, options: { positions: boolean; onParseError(error: Fault): void }): Node;
    function walk(tree: Node, visit: (node: Node) => void): void;
}

declare module "fs" {
    function readFileSync(path: string, encoding: "utf8"): string;
}

declare module "process" {
    const process: { argv: string[]; exitCode: number };
    export = process;
}

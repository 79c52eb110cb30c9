// Talking to jss serve.

/**
 * @typedef {{result: any, notices: string[]}} Answer
 */

const RETRY_MILLISECONDS = 2000;

export class Refusal extends Error {
    /**
     * @param {number} status 0 if nothing has answered
     * @param {{message: string, detail?: ?string, hint?: ?string}} fields
     */
    constructor(status, { message, detail, hint }) {
        super(message);
        this.status = status;
        this.detail = detail || "";
        this.hint = hint || "";
    }
}

/**
 * @param {string} name
 * @returns {?string} of the page's own address
 */
export function parameter(name) {
    return new URLSearchParams(location.search).get(name);
}

/**
 * @param {Record<string, ?string>} parameters those that are null are left out
 * @returns {string} the address of one of our pages
 */
export function addressOf(parameters) {
    const all = Object.entries({ token: parameter("token"), ...parameters });

    return `/?${new URLSearchParams(all.flatMap(
        ([name, value]) => value === null ? [] : [[name, value]]))}`;
}

/**
 * @param {string} path
 * @param {string | FormData} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer>}
 */
export async function post(path, body, signal) {
    const headers = { "X-Token": parameter("token") || "" };
    const lost = () => {
        throw new Refusal(0, { message: "jss serve does not answer" });
    };
    const response = await fetch(path, { method: "POST", body, headers, signal }).catch(lost);
    const answer = await response.json().catch(lost);

    if (!response.ok) {
        throw new Refusal(response.status, answer);
    }
    return answer;
}

/**
 * @param {string} name
 * @param {object} [given] beside the page's problem
 * @returns {Promise<any>}
 */
export async function call(name, given) {
    const body = JSON.stringify({ problem: parameter("problem"), ...given });

    return (await post(`/${name}`, body)).result;
}

/**
 * @param {number} milliseconds
 * @returns {Promise<void>}
 */
export function pause(milliseconds) {
    return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * For ever. A hidden page asks nothing, as a browser has only a few connections to one server.
 * @param {?string} place on the floor
 * @param {(changes: boolean[]) => Promise<void>} look by topic: plan, input, and then bookings.
 *     It is also called at first, and now and then without a change.
 * @param {(trouble: ?Error) => void} tell null when the server is back
 * @returns {Promise<void>}
 */
export async function followNews(place, look, tell) {
    const body = JSON.stringify({ problem: parameter("problem"), place });
    let waiting = new AbortController();
    /** @type {number[]} */
    let seen = [];

    document.addEventListener("visibilitychange", () => waiting.abort());
    for (;;) {
        waiting = new AbortController();
        if (document.hidden && seen.length > 0) {
            await new Promise((resolve) => waiting.signal.addEventListener("abort", resolve));
            continue;
        }
        try {
            /** @type {number[]} */
            const counts =
                (await post(`/news?seen=${JSON.stringify(seen)}`, body, waiting.signal)).result;

            await look(counts.map((count, i) => count !== seen[i]));
            seen = counts;
            tell(null);
        } catch (error) {
            if (!waiting.signal.aborted) {
                seen = [];
                tell(/** @type {Error} */ (error));
                await pause(RETRY_MILLISECONDS);
            }
        }
    }
}

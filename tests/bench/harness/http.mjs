// Single requests, sent as wrk sends them: with no Accept-Encoding.

import http from "node:http";
import { buffer } from "node:stream/consumers";

/** @typedef {{ path: string, body?: string, headers?: Record<string, string> }} Request A POST if it has a body. */

const ANSWER_MS = 300_000;
// Idle connections are dropped early, so that none is used just as its server closes it.
const agent = new http.Agent({ keepAlive: true, timeout: 1000 });

/**
 * @param {string} query
 * @param {object} [variables]
 * @param {string} [path]
 * @returns {Request}
 */
export function graphql(query, variables, path = "/graphql") {
  return { path, body: JSON.stringify({ query, variables }) };
}

/**
 * Sends a request, and throws unless the status is 2xx.
 * @param {string} url
 * @param {Request} request
 * @returns {Promise<{ headers: http.IncomingHttpHeaders, body: Buffer }>}
 */
export async function send(url, { path, body, headers }) {
  const post =
    body === undefined ? { headers } : { method: "POST", headers: { "Content-Type": "application/json", ...headers } };
  const response = await new Promise((resolve, reject) => {
    http
      .request(url + path, { agent, signal: AbortSignal.timeout(ANSWER_MS), ...post }, resolve)
      .on("error", reject)
      .end(body);
  });
  const bytes = await buffer(response);
  if (response.statusCode >= 300)
    throw new Error(`${path} gave status ${response.statusCode}: ${bytes.subarray(0, 500)}`);
  return { headers: response.headers, body: bytes };
}

/**
 * @param {string} url
 * @param {Request} request
 * @returns {Promise<any>} The answer's JSON.
 */
export async function json(url, request) {
  return JSON.parse((await send(url, request)).body);
}

/**
 * Sends a GraphQL request with one root field, and throws if the answer has errors.
 * @param {string} url
 * @param {Request} request
 * @returns {Promise<any>} That field's value.
 */
export async function ask(url, request) {
  const { data, errors } = await json(url, request);
  if (errors)
    throw Object.assign(new Error(`GraphQL errors: ${JSON.stringify(errors).slice(0, 500)}`), { isFinal: true });
  return Object.values(data)[0];
}

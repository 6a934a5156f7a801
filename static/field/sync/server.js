// Requests to the server, and what the last one showed about the connection.

import { ledger } from "../store/ledger.js";
import { generation, resendAll } from "./restored.js";

const PATIENCE_MS = 60_000;
const FILE_PATIENCE_MS = 5 * 60_000;

const TROUBLES = ["unreachable", "server-error", "unavailable", "not-signed-in", "wrong-user", "csrf-failed"];

// `trouble` is one of those, or "".
export const connection = Object.assign(new EventTarget(), { trouble: "" });

export class Failure extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

function note(trouble) {
  if (connection.trouble === trouble) return;
  connection.trouble = trouble;
  connection.dispatchEvent(new Event("change"));
}

// `path` is under the field screen's own, unless it starts with a slash. `body` is sent as JSON, unless it is a form.
async function exchange(path, body, user) {
  const isForm = body instanceof FormData;
  const headers = user
    ? { "Fishproj-User": encodeURIComponent(user), "Fishproj-Generation": generation() }
    : {};
  if (body) {
    if (!isForm) headers["Content-Type"] = "application/json";
    // Read each time: signing in, in any tab, changes it.
    headers["X-CSRFToken"] = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  }
  const options = {
    method: body ? "POST" : "GET",
    headers,
    body: isForm ? body : body && JSON.stringify(body),
  };
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), isForm ? FILE_PATIENCE_MS : PATIENCE_MS);
  let reply, answer;
  try {
    reply = await fetch(path.startsWith("/") ? path : `/api/v1/field/${path}`, {
      ...options,
      signal: patience.signal,
    });
    answer = await reply.json();
  } catch {
    if (reply?.status === 413) throw new Failure("too-large", "This is too large for the server.");
    // A reply that is not JSON is from a proxy, or from a wifi network's own sign-in page.
    throw new Failure(reply?.status >= 500 ? "server-error" : "unreachable", "The server cannot be reached.");
  } finally {
    clearTimeout(timer);
  }
  if (answer?.code === "restored") await resendAll(answer.generation);
  const code = reply.status === 429 ? "unavailable" : (answer?.code ?? "server-error");
  if (!reply.ok) throw new Failure(code, answer?.message ?? "The server met a fault.");
  return answer;
}

// Not in any user's name: it is how the screen learns who is signed in.
export const whoIsSignedIn = () => exchange("session/");

// A device with nothing to send must hear of a restore too.
export const listenForRestore = () => exchange("session/", undefined, ledger.user).catch(() => {});

// The server refuses it unless the ledger's user is the one who is signed in.
export async function ask(path, body) {
  try {
    const answer = await exchange(path, body, ledger.user).catch(async (failure) => {
      // After a restore, a batch must be made anew: older steps now go before it.
      if (failure.code === "csrf-failed") await whoIsSignedIn();
      else if (failure.code !== "restored" || body) throw failure;
      return exchange(path, body, ledger.user);
    });
    note("");
    return answer;
  } catch (failure) {
    note(TROUBLES.includes(failure.code) ? failure.code : "");
    throw failure;
  }
}

const OUTCOMES = ["stored", "conflict", "declined", "merged", "set-aside", "refused"];
export const BATCH = 50;

// A result for each entry. If the server cannot read a batch, halving it finds the entry at fault.
export async function deliver(entries) {
  let results;
  try {
    ({ results } = await ask("sync/", { entries }));
  } catch (failure) {
    if (!["malformed", "too-large", "invalid"].includes(failure.code)) throw failure;
    if (entries.length === 1) return [{ outcome: "refused", code: "unreadable", message: failure.message }];
    const half = entries.length >> 1;
    return [...(await deliver(entries.slice(0, half))), ...(await deliver(entries.slice(half)))];
  }
  if (results?.length === entries.length && results.every((one) => OUTCOMES.includes(one?.outcome)))
    return results;
  note("server-error");
  throw new Failure("server-error", "The server's answer cannot be understood.");
}

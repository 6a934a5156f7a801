// Sends the queue in the background, until the server has signed for all of it.

import { change, ledger, onChange, unsentSlots } from "../store/ledger.js";
import { entryOf, inSendingOrder, withRecord, withResult } from "../store/slots.js";
import { SUBMISSION } from "../store/types.js";
import { BATCH, Failure, deliver, listenForRestore } from "./server.js";

const GATHER_MS = 800;
const LONGEST_WAIT_MS = 30_000;
const RETRY_REFUSED_MS = 5 * 60_000;

// Refused records that have had their turn. They get another when something may have changed.
const tried = new Set();
let timer = null;
let sending = false;
let failures = 0;

export function startSending() {
  onChange(() => sendIn(GATHER_MS));
  addEventListener("online", sendNow);
  document.addEventListener("visibilitychange", sendNow);
  setInterval(sendNow, RETRY_REFUSED_MS);
  sendNow();
}

export function sendNow() {
  tried.clear();
  failures = 0;
  if (!ledger.unsent.size) listenForRestore();
  return send();
}

function sendIn(delay) {
  if (ledger.unsent.size) timer ??= setTimeout(send, delay);
}

function due() {
  const slots = unsentSlots();
  const troubled = new Set(
    slots.filter((one) => one.refusal && one.type !== SUBMISSION).map((one) => one.visit),
  );
  const isDue = (slot) =>
    !(slot.refusal && tried.has(slot.id)) && !(slot.type === SUBMISSION && troubled.has(slot.visit));
  return inSendingOrder(slots.filter(isDue)).slice(0, BATCH);
}

async function send() {
  clearTimeout(timer);
  timer = null;
  if (sending) return;
  sending = true;
  try {
    for (let slots = due(); slots.length; slots = due()) {
      const entries = slots.map(entryOf);
      take(slots, entries, await deliver(entries));
      failures = 0;
    }
  } catch (error) {
    clearTimeout(timer);
    timer = null;
    // At random, so that crews who come into signal together do not keep asking together.
    sendIn(Math.min(LONGEST_WAIT_MS, 1000 * 2 ** failures++) * (0.5 + Math.random() / 2));
    if (!(error instanceof Failure)) throw error;
  } finally {
    sending = false;
  }
}

function take(slots, entries, results) {
  const changes = [];
  let mended = false;
  results.forEach((result, index) => {
    const [entry, { record }] = [entries[index], result];
    if (record) changes.push({ id: record.id, alter: (slot) => withRecord(slot, entry.project, record) });
    changes.push({ id: entry.id, alter: (slot) => withResult(slot, entry, result) });
    if (result.outcome === "refused") tried.add(entry.id);
    else mended ||= tried.delete(entry.id) || Boolean(slots[index].refusal);
  });
  // Others may have been waiting for the one that has now gone in.
  if (mended) tried.clear();
  change(changes);
}

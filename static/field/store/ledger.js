// One user's slots, in memory and on the disk. A change shows at once, and is written straight after.
// If the disk refuses, it stays in line to be written, and can still be sent or saved to a file.

import * as database from "./database.js";

const RETRY_MS = 3000;

export const ledger = { user: "", slots: new Map(), unsent: new Set(), unwritten: [], fault: null };

const listeners = [];
const otherTabs = new BroadcastChannel("fishproj-field");
let writing = false;
let retry;

// `listener(ids)` hears of every change. With no ids, only the state of the disk has changed.
export function onChange(listener) {
  listeners.push(listener);
}

export async function openLedger(user) {
  ledger.user = user;
  adopt(new Map((await database.readAll("slots", user)).map((slot) => [slot.id, slot])));
  otherTabs.onmessage = async ({ data }) => {
    if (data.user === user) adopt(await database.readSlots(user, data.ids));
  };
}

export const unsentSlots = () => [...ledger.unsent].map((id) => ledger.slots.get(id));

// Each change is {id, alter}. Those of one call reach the disk together or not at all.
export function change(changes) {
  for (const { id, alter } of changes) hold(id, alter(ledger.slots.get(id)));
  ledger.unwritten.push(...changes);
  write();
  announce(changes.map(({ id }) => id));
}

// For copies of the server's records: if the disk refuses these, they must not stand in the way of entry.
export async function changeIfRoom(changes) {
  if (changes.length) written(await database.alterSlots(ledger.user, changes));
}

async function write() {
  if (writing) return;
  writing = true;
  clearTimeout(retry);
  while (ledger.unwritten.length) {
    const changes = [...ledger.unwritten];
    let slots;
    try {
      slots = await database.alterSlots(ledger.user, changes);
    } catch (error) {
      ledger.fault = error;
      retry = setTimeout(write, RETRY_MS);
      announce([]);
      break;
    }
    ledger.unwritten.splice(0, changes.length);
    ledger.fault = null;
    written(slots);
  }
  writing = false;
}

function written(slots) {
  otherTabs.postMessage({ user: ledger.user, ids: [...slots.keys()] });
  adopt(slots);
}

function adopt(slots) {
  for (const [id, slot] of slots) hold(id, slot);
  for (const { id, alter } of ledger.unwritten) if (slots.has(id)) hold(id, alter(ledger.slots.get(id)));
  announce([...slots.keys()]);
}

function hold(id, slot) {
  if (slot) ledger.slots.set(id, slot);
  else ledger.slots.delete(id);
  if (slot?.steps.length) ledger.unsent.add(id);
  else ledger.unsent.delete(id);
}

function announce(ids) {
  for (const listener of listeners) {
    try {
      listener(ids);
    } catch (error) {
      // A fault in showing a record must never stop it from being stored.
      reportError(error);
    }
  }
}

addEventListener("beforeunload", (event) => {
  if (ledger.fault && ledger.unwritten.some(({ id }) => ledger.unsent.has(id))) event.preventDefault();
});

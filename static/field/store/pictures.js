// The pictures of the photographs that were taken on this device. They have a database of their own, so that
// no fish waits behind one, and an older screen can still open the queue.

import { connect } from "./connection.js";
import { ledger } from "./ledger.js";
import { get, isOnServer } from "./rows.js";

// A sent picture is kept this long, in case the server is restored from an older backup.
const KEPT_MS = 14 * 24 * 60 * 60_000;
// No picture is taken into the last of the storage, which is for fish.
const SPARE_BYTES = 20_000_000;

const transact = connect("fishproj-pictures", [
  (database) => database.createObjectStore("pictures", { keyPath: ["user", "part", "id"] }),
]);
const write = (work) => transact("pictures", "readwrite", work);

// By its photograph's id: {id, at, small}, and later `sent` (the server's generation) or `refusal`.
export const pictures = new Map();
export const pictureChanges = new EventTarget();

const announce = () => pictureChanges.dispatchEvent(new Event("change"));

// A photograph that was removed before the server had it keeps its picture only so that it can be put back.
const isWithdrawn = (id) => get(id)?.deleted && !isOnServer(get(id));

export const unsentPictures = () =>
  [...pictures.values()].filter(({ id, sent }) => !sent && !isWithdrawn(id));

// Also finds those that another tab has added or sent.
export async function readPictures() {
  const range = IDBKeyRange.bound([ledger.user, "about"], [ledger.user, "about", []]);
  const { result } = await transact("pictures", "readonly", (store) => store.getAll(range));
  pictures.clear();
  for (const about of result) pictures.set(about.id, about);
  announce();
  await dropSpent(KEPT_MS);
}

async function dropSpent(age) {
  const isSpent = ({ id, at, sent }) => (sent || isWithdrawn(id)) && Date.now() - at >= age;
  for (const { id } of [...pictures.values()].filter(isSpent)) await dropPicture(id);
}

async function isShortOfRoom() {
  const { quota, usage } = (await navigator.storage?.estimate?.()) ?? {};
  return quota - usage < SPARE_BYTES;
}

// Resolves once it is on the disk. `jpeg` is a Blob, which some browsers store only as its bytes.
export async function keepPicture(id, { jpeg, small }) {
  if (await isShortOfRoom()) await dropSpent(0);
  if (await isShortOfRoom()) throw new DOMException("No room", "QuotaExceededError");
  const [{ user }, bytes] = [ledger, await jpeg.arrayBuffer()];
  const about = { user, part: "about", id, at: Date.now(), small };
  await write((store) => [store.put(about), store.put({ user, part: "bytes", id, bytes })]);
  pictures.set(id, about);
}

export async function jpegOf(id) {
  const { result } = await transact("pictures", "readonly", (store) => store.get([ledger.user, "bytes", id]));
  return result && new Blob([result.bytes], { type: "image/jpeg" });
}

export async function notePicture(id, news) {
  if (!pictures.has(id)) return;
  const about = { ...pictures.get(id), ...news };
  pictures.set(id, about);
  announce();
  await write((store) => store.put(about));
}

export async function dropPicture(id) {
  await write((store) => ["about", "bytes"].map((part) => store.delete([ledger.user, part, id])));
  pictures.delete(id);
  announce();
}

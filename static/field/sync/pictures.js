// Sends pictures one at a time, and only while no record is waiting. Sending one twice adds nothing.

import { ledger, onChange, unsentSlots } from "../store/ledger.js";
import {
  dropPicture,
  jpegOf,
  notePicture,
  pictures,
  readPictures,
  unsentPictures,
} from "../store/pictures.js";
import { get, isOnServer } from "../store/rows.js";
import { generation } from "./restored.js";
import { Failure, ask } from "./server.js";

const GATHER_MS = 1000;
const LONGEST_WAIT_MS = 30_000;
const RETRY_REFUSED_MS = 5 * 60_000;
const REFUSALS = ["invalid", "malformed", "too-large", "id-taken", "forbidden", "not-found"];

// Refused pictures that have had their turn.
const tried = new Set();
let timer = null;
let sending = false;
let failures = 0;

export const pictureAddress = (id) => `/api/v1/photographs/${id}/picture/`;

export function upload(id, jpeg) {
  const body = new FormData();
  body.append("file", jpeg, "photograph.jpg");
  return ask(pictureAddress(id), body);
}

export function startSendingPictures() {
  onChange(() => sendIn(GATHER_MS));
  addEventListener("online", sendPicturesNow);
  document.addEventListener("visibilitychange", sendPicturesNow);
  setInterval(sendPicturesNow, RETRY_REFUSED_MS);
  sendIn(0);
}

export async function sendPicturesNow() {
  tried.clear();
  failures = 0;
  await readPictures().catch(() => {});
  return send();
}

function sendIn(delay) {
  if (pictures.size) timer ??= setTimeout(send, delay);
}

function next() {
  if (unsentSlots().some(({ refusal }) => !refusal)) return undefined;
  // With no row, its survey has been removed from the device, and so its record was confirmed.
  const isAwaited = (id) => !ledger.unsent.has(id) && (!get(id) || isOnServer(get(id)));
  return unsentPictures()
    .sort((a, b) => a.at - b.at)
    .find(({ id }) => !tried.has(id) && isAwaited(id));
}

async function sendOne({ id }) {
  const [jpeg, sent] = [await jpegOf(id), generation()];
  if (!jpeg) return dropPicture(id);
  try {
    await upload(id, jpeg);
  } catch (failure) {
    if (!REFUSALS.includes(failure.code)) throw failure;
    tried.add(id);
    const isUnknown = failure.code === "not-found";
    const refusal = isUnknown
      ? "The server has no such photograph, or you have left its project."
      : failure.message;
    return notePicture(id, { refusal });
  }
  return notePicture(id, { sent, refusal: null });
}

async function send() {
  clearTimeout(timer);
  timer = null;
  if (sending) return;
  sending = true;
  try {
    // A server that has been restored may have lost those that it had confirmed.
    const lost = [...pictures.values()].filter(({ sent }) => sent && sent !== generation());
    for (const { id } of lost) await notePicture(id, { sent: null });
    for (let picture = next(); picture; picture = next()) {
      await sendOne(picture);
      failures = 0;
    }
  } catch (error) {
    sendIn(Math.min(LONGEST_WAIT_MS, 1000 * 2 ** failures++) * (0.5 + Math.random() / 2));
    if (!(error instanceof Failure || error instanceof DOMException)) throw error;
  } finally {
    sending = false;
  }
}

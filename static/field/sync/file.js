// Unsent records in a file, to be sent from another device.

import { ledger } from "../store/ledger.js";
import { FORMAT, entryOf, inSendingOrder } from "../store/slots.js";
import { upload } from "./pictures.js";
import { BATCH, Failure, connection, deliver } from "./server.js";

const KIND = "fishproj-unsent-records";

// The records stay queued here too. Whichever copy arrives second adds nothing.
// `pictures` are {id, jpeg}, in Base64.
export function saveFile(user, slots, pictures) {
  const savedAt = new Date().toISOString();
  const content = {
    kind: KIND,
    format: FORMAT,
    user,
    saved_at: savedAt,
    entries: inSendingOrder(slots).map(entryOf),
    pictures,
  };
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([JSON.stringify(content)], { type: "application/json" }));
  link.download = `fishproj-unsent-${user}-${savedAt.slice(0, 19).replace(/[T:]/g, "-")}.json`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function contentOf(file) {
  const content = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (content?.kind !== KIND || !Array.isArray(content.entries)) {
    throw new Failure("file", "This is not a file of unsent records, or it is cut short. Save it again.");
  }
  if (content.format > FORMAT)
    throw new Failure("file", "A newer Fishproj saved this file. Update this screen.");
  if (content.user !== ledger.user) {
    throw new Failure(
      "file",
      `These records were entered by ${content.user}, who must sign in to send them.`,
    );
  }
  return content;
}

// As the result of an entry.
async function sendPicture(picture) {
  try {
    const bytes = Uint8Array.from(atob(picture.jpeg), (letter) => letter.charCodeAt(0));
    await upload(encodeURIComponent(picture.id), new Blob([bytes]));
    return { outcome: "stored", isPicture: true };
  } catch (error) {
    if (connection.trouble) throw error;
    const cause = error instanceof Failure ? error.message : "It is damaged.";
    return { outcome: "refused", isPicture: true, message: `A picture was refused. ${cause}` };
  }
}

// Goes straight to the server, and gives the result of each entry.
export async function sendFile(file, onProgress) {
  const { entries, pictures } = await contentOf(file);
  const results = [];
  while (results.length < entries.length) {
    onProgress(results.length, entries.length);
    results.push(...(await deliver(entries.slice(results.length, results.length + BATCH))));
  }
  for (const picture of Array.isArray(pictures) ? pictures : []) {
    onProgress(results.length, entries.length + pictures.length);
    results.push(await sendPicture(picture));
  }
  return results;
}

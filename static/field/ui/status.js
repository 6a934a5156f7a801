// What every screen shows: how many records are unsent, and any trouble that needs a person.

import { counted } from "../rules/words.js";
import { ledger, unsentSlots } from "../store/ledger.js";
import { setLastUser } from "../store/memory.js";
import { unsentPictures } from "../store/pictures.js";
import { saveFile } from "../sync/file.js";
import { release, update } from "../sync/release.js";
import { connection, whoIsSignedIn } from "../sync/server.js";
import { button, fill, h, linkButton } from "./dom.js";

export const signInAddress = () => `/sign-in/?next=${encodeURIComponent(location.pathname + location.hash)}`;

export const slotsWithNotices = () => [...ledger.slots.values()].filter((slot) => slot.notice);

const alarm = (kind, text, ...buttons) => h(`div.alarm.${kind}`, h("p", text), buttons);

function storageAlarm() {
  const count = new Set(ledger.unwritten.map(({ id }) => id).filter((id) => ledger.unsent.has(id))).size;
  const causes = {
    QuotaExceededError: "This device's storage is full. Free some space.",
    VersionError: "A newer field screen is open in another tab. Send or save these, then reload.",
  };
  const cause = causes[ledger.fault.name] ?? "This device's storage is not working.";
  if (!count) return alarm("error", `${cause} All that you entered has been sent or stored.`);
  const risk = `Not stored: ${counted(count, "record")}. Keep this page open.`;
  return alarm(
    "error",
    `${risk} ${cause}`,
    button("Save to a file", () => saveFile(ledger.user, unsentSlots())),
  );
}

async function switchUser() {
  setLastUser((await whoIsSignedIn().catch(() => ({ username: ledger.user }))).username);
  location.hash = "";
  location.reload();
}

function signInAlarm() {
  const signIn = linkButton("Sign in", signInAddress());
  if (connection.trouble === "not-signed-in") {
    return alarm("warning", "Your sign-in has ended. You can go on; sign in to send.", signIn);
  }
  if (connection.trouble === "csrf-failed") {
    return alarm("warning", "The server does not trust this page. Allow cookies, and sign in again.", signIn);
  }
  const text = `Someone else has signed in. This screen is ${ledger.user}'s, who must sign in to send.`;
  return (
    connection.trouble === "wrong-user" && alarm("warning", text, signIn, button("Switch user", switchUser))
  );
}

// `busy` is true while fish are being entered, when an update can wait.
export function showStatus(busy) {
  const pill = document.querySelector("#unsent");
  const pictures = unsentPictures();
  const size = ledger.unsent.size + pictures.filter(({ id }) => !ledger.unsent.has(id)).length;
  const needsLook =
    [...unsentSlots(), ...pictures].some(({ refusal }) => refusal) || slotsWithNotices().length > 0;
  const troubles = { unreachable: "No signal", "server-error": "Server fault", unavailable: "Server busy" };
  const detail = needsLook
    ? "Needs a look"
    : (troubles[connection.trouble] ?? (size > 0 && !ledger.unsent.size && "Photographs"));
  pill.hidden = false;
  pill.className = needsLook ? "bad" : size ? "waiting" : "";
  pill.toggleAttribute("data-storing", ledger.unwritten.length > 0);
  fill(pill, h("strong", size ? `${size} unsent` : "All sent"), detail && h("small", detail));
  fill(
    document.querySelector("#alerts"),
    ledger.fault && storageAlarm(),
    signInAlarm(),
    release.hasUpdate &&
      !busy &&
      alarm("plain", "A new version is ready. Your records are kept.", button("Update", update)),
  );
}

// The queue: what is unsent and why, what needs a person, and moving records by file.

import { counted, describe } from "../rules/words.js";
import { unsentOfEveryone } from "../store/database.js";
import { commit, dismissNotice, merge, remove, withdraw } from "../store/edits.js";
import { ledger, unsentSlots } from "../store/ledger.js";
import { recall } from "../store/memory.js";
import { get, isOnServer } from "../store/rows.js";
import { inSendingOrder } from "../store/slots.js";
import { whyNot } from "../sync/download.js";
import { saveFile, sendFile } from "../sync/file.js";
import { sendNow } from "../sync/sender.js";
import { connection } from "../sync/server.js";
import { actions, button, card, confirmed, h, linkButton, list, notice } from "../ui/dom.js";
import { redrawSoon } from "../ui/router.js";
import { slotsWithNotices } from "../ui/status.js";
import { isEditable } from "./edit.js";
import { unsentPicturesCard } from "./photographs.js";

const MOST_SHOWN = 30;
const TROUBLES = {
  unreachable: "The server cannot be reached. They are sent when it can, while this screen is open.",
  "server-error": "The server has a fault. They are kept here, and tried again.",
  unavailable: "The server is busy. They are kept here, and sent as soon as it is free.",
};

function heading(slot) {
  const visit = slot.visit !== slot.id && get(slot.visit);
  return h(
    "span",
    `${get(slot.id)?.deleted ? "Remove: " : ""}${describe(get(slot.id))}`,
    visit && h("small", describe(visit)),
  );
}

function discard(id) {
  const drop = () => commit(isOnServer(get(id)) ? withdraw(get(id)) : remove(get(id)));
  const what = isOnServer(get(id)) ? "your change to" : "this, and all that belongs to it:";
  confirmed(`Discard ${what} ${describe(get(id))}?`, "Discard", drop);
}

function remedies({ id, refusal }) {
  const row = get(id);
  if (!row) return null;
  const same = refusal.code === "name-taken";
  const isUsed = !row.slot.visit && !isOnServer(row);
  return actions(
    same &&
      button("It is the same one", () => commit(merge(get(id), get(id).slot.refusal.existing)), "primary", {
        value: id,
      }),
    isEditable(row) && !row.deleted && linkButton(same ? "Rename mine" : "Correct", `#/edit/${id}`),
    !isUsed && button("Discard", () => discard(id), "danger", { value: id }),
  );
}

// One card a cause. Those that only wait for another record come last.
function refusalCards(slots) {
  const causes = new Map();
  for (const slot of slots)
    causes.set(slot.refusal.message, [...(causes.get(slot.refusal.message) ?? []), slot]);
  const isWaiting = ([{ refusal }]) => refusal.code === "waiting";
  const groups = [...causes.values()].sort((a, b) => isWaiting(a) - isWaiting(b));
  return groups.map((group) => {
    const { message, held } = group[0].refusal;
    const waiting = isWaiting(group);
    const kept = held ? "Kept here, with a copy on the server for a biologist." : "Kept on this device only.";
    const line = (slot) => h("li.refused", heading(slot), remedies(slot));
    return card(
      `${counted(group.length, "record")} ${waiting ? "waiting for another" : "refused"}`,
      notice(waiting ? "plain" : "error", message),
      h("p.help", kept),
      list(group.slice(0, waiting ? 3 : MOST_SHOWN).map(line)),
    );
  });
}

function noticeCard(slots) {
  const dismiss = () => commit(slotsWithNotices().map(({ id }) => dismissNotice(id)));
  const line = (slot) => h("li.refused", h("strong", describe(get(slot.id))), h("span", slot.notice));
  return (
    slots.length > 0 &&
    card("From the server", list(slots.slice(0, MOST_SHOWN).map(line)), actions(button("Got it", dismiss)))
  );
}

function fileReport(results) {
  const refused = results.filter(({ outcome }) => outcome === "refused");
  const repeats = results.filter(({ repeat }) => repeat).length;
  const remarks = new Set(results.map(({ message }) => message).filter(Boolean));
  const pictures = results.filter(({ isPicture, outcome }) => isPicture && outcome !== "refused").length;
  const summary = `${counted(results.length - refused.length - repeats - pictures, "record")} sent, ${repeats} there already, ${refused.length} refused.`;
  const fate =
    refused.length > 0 &&
    (refused.every(({ held }) => held) ? "A biologist can accept those refused." : "Keep the file.");
  const arrived = pictures > 0 && `${counted(pictures, "picture")} arrived.`;
  return notice(
    remarks.size ? "warning" : "success",
    [summary, arrived, ...remarks, fate].filter(Boolean).join(" "),
  );
}

export function unsentScreen() {
  let others = [];
  let report = () => null;
  const say = (content) => {
    report = content;
    redrawSoon();
  };
  unsentOfEveryone().then(
    (slots) => {
      others = slots.filter(({ user }) => user !== ledger.user);
      redrawSoon();
    },
    () => {},
  );

  const upload = async ({ target }) => {
    const [file] = target.files;
    if (!file) return;
    try {
      const results = await sendFile(file, (done, all) =>
        say(() => notice("plain", `Sent ${done} of ${all}…`)),
      );
      say(() => fileReport(results));
    } catch (error) {
      say(() => notice("error", `${whyNot(error)} Sending a file again adds nothing twice.`));
    }
    target.value = "";
  };
  const otherUser = (user) => {
    const own = others.filter((slot) => slot.user === user);
    const text = `${user} has ${counted(own.length, "unsent record")} here, and must sign in to send them.`;
    return h(
      "li.item",
      h("span", text),
      button("Save to a file", () => saveFile(user, own)),
    );
  };

  const draw = () => {
    const slots = inSendingOrder(unsentSlots());
    const queued = slots.filter((slot) => !slot.refusal);
    const save = button("Save to a file", () => saveFile(ledger.user, unsentSlots()));
    const photographs = unsentPicturesCard();
    const state = TROUBLES[connection.trouble] ?? "Each stays on this device until the server confirms it.";
    return [
      slots.length
        ? card(
            `${counted(slots.length, "record")} unsent`,
            h("p", state),
            actions(button("Send now", sendNow, "primary"), save),
          )
        : !photographs && notice("success", "All that you entered on this device is on the server."),
      photographs,
      noticeCard(slotsWithNotices()),
      refusalCards(slots.filter((slot) => slot.refusal)),
      others.length > 0 &&
        card("Other users", list([...new Set(others.map(({ user }) => user))].map(otherUser))),
      card(
        "From another device",
        h("label.field", "Send a file of unsent records", h("input", { type: "file", onchange: upload })),
        h("div", { role: "status" }, report()),
      ),
      queued.length > 0 &&
        card(
          "Latest in the queue",
          list(
            queued
              .sort((a, b) => b.at - a.at)
              .slice(0, 10)
              .map((slot) => h("li.item", heading(slot))),
          ),
        ),
    ];
  };
  const last = get(recall("last visit"));
  return {
    title: "Unsent records",
    detail: ledger.user,
    back: last?.deleted === false ? `#/visit/${last.id}` : "#/",
    draw,
  };
}

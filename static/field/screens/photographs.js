// Adding photographs to a visit, fish, redd or carcass, looking at them, and those that are not sent yet.

import { asDataUrl, shrink } from "../rules/shrinking.js";
import { counted, describe } from "../rules/words.js";
import { add, commit, within } from "../store/edits.js";
import { ledger, unsentSlots } from "../store/ledger.js";
import { dropPicture, jpegOf, keepPicture, pictures, unsentPictures } from "../store/pictures.js";
import { get, partsOf } from "../store/rows.js";
import { CARCASS, CATCH, PHOTOGRAPH, REDD, VISIT } from "../store/types.js";
import { whyNot } from "../sync/download.js";
import { saveFile } from "../sync/file.js";
import { pictureAddress, sendPicturesNow } from "../sync/pictures.js";
import { actions, button, card, confirmed, h, list, notice } from "../ui/dom.js";
import { redrawSoon } from "../ui/router.js";

const LINKS = { [VISIT]: "visit", [CATCH]: "catch", [REDD]: "redd", [CARCASS]: "carcass" };

// By subject: how many files are being shrunk, and why any were refused.
const adding = new Map();
// Those that the server did not give. They are asked for again on the next screen.
const absent = new Set();
addEventListener("hashchange", () => absent.clear());

async function addFiles(files, subject, visit) {
  const state = { left: files.length, refusals: [] };
  adding.set(subject.id, state);
  for (const file of files) {
    redrawSoon();
    try {
      const added = add(PHOTOGRAPH, within(visit), { visit: visit.id, [LINKS[subject.type]]: subject.id });
      // The picture first, so that no record is left without one.
      await keepPicture(added.id, await shrink(file));
      commit(added);
    } catch (error) {
      state.refusals.push(error instanceof RangeError ? error.message : whyNot(error));
    }
    state.left--;
  }
  redrawSoon();
}

// It is outside the screen, which may be drawn afresh while the camera is open.
const chooser = h("input", { type: "file", accept: "image/*", multiple: true, hidden: true });

function choose(subject, visit) {
  chooser.onchange = () => {
    addFiles([...chooser.files], subject, visit);
    chooser.remove();
  };
  chooser.value = "";
  document.body.append(chooser);
  chooser.click();
}

function image(id, src) {
  if (absent.has(id)) return h("span.awaited", "Not on this device");
  return h("img", { src, alt: "", loading: "lazy", onerror: () => redrawSoon(absent.add(id)) });
}

function thumbnail({ id, caption, ...links }) {
  const subject = get(links.catch ?? links.redd ?? links.carcass);
  const words = [subject ? describe(subject) : "The visit", caption].filter(Boolean).join(": ");
  const src = pictures.get(id)?.small ?? `${pictureAddress(id)}?size=small`;
  return h("a", { href: `#/edit/${id}` }, image(id, src), words);
}

// A visit's card shows those of its fish, redds and carcasses too. A new one belongs to `visit`.
export function photographsCard(subject, visit) {
  if (!LINKS[subject?.type] || !visit) return null;
  const { left, refusals = [] } = adding.get(subject.id) ?? {};
  const all = partsOf(subject.id, PHOTOGRAPH);
  return h(
    "section.card.photographs",
    h("div.gallery", all.map(thumbnail)),
    h(
      "div",
      { role: "status" },
      refusals.map((cause) => notice("error", `Not added. ${cause}`)),
      left > 0 && notice("plain", `Adding ${counted(left, "photograph")}…`),
    ),
    actions(button("Add a photograph", () => choose(subject, visit), "", { value: subject.id })),
  );
}

export function fullPicture({ id }) {
  const node = h("div.full-picture");
  const onerror = () => node.replaceChildren(notice("plain", "The picture is not on this device."));
  jpegOf(id)
    .then((jpeg) => (jpeg ? asDataUrl(jpeg) : pictureAddress(id)))
    .then((src) => node.append(h("img", { src, alt: "The photograph", onerror })), onerror);
  return node;
}

async function saveWithPictures() {
  const saved = [];
  for (const { id } of unsentPictures())
    saved.push({ id, jpeg: (await asDataUrl(await jpegOf(id))).split(",")[1] });
  saveFile(ledger.user, unsentSlots(), saved);
}

async function saveJpeg(id) {
  h("a", { href: await asDataUrl(await jpegOf(id)), download: `photograph-${id}.jpg` }).click();
}

function refusedLine({ id, refusal, small }) {
  const discard = () =>
    confirmed("Discard this picture? It is on this device only.", "Discard", () => dropPicture(id));
  return h(
    "li.refused",
    h("div.gallery", h("img", { src: small, alt: "The refused picture" })),
    notice("error", refusal),
    actions(
      button("Save the picture", () => saveJpeg(id), "", { value: id }),
      button("Discard", discard, "danger", { value: id }),
    ),
  );
}

export function unsentPicturesCard() {
  const unsent = unsentPictures();
  return (
    unsent.length > 0 &&
    card(
      `${counted(unsent.length, "photograph")} unsent`,
      h("p", "They are sent after the records, while this screen is open and has signal."),
      actions(
        button("Send photographs now", sendPicturesNow),
        button("Save all, with photographs", saveWithPictures),
      ),
      list(unsent.filter(({ refusal }) => refusal).map(refusedLine)),
    )
  );
}

// The parts of the fish screen that are drawn afresh after each change. `act` runs a change and redraws.

import { speciesSought } from "../../rules/depletion.js";
import { captureInWords, fullCodesEndingIn } from "../../rules/fish.js";
import { isSighting, nounOf, passesOf, sumOf } from "../../rules/passes.js";
import { isGiven, isHidden } from "../../rules/protocol.js";
import { labelOf } from "../../rules/required.js";
import { capital, classLabel, markInWords } from "../../rules/words.js";
import { get } from "../../store/rows.js";
import { CATCH } from "../../store/types.js";
import { button, h, linkButton } from "../../ui/dom.js";
import { chooseSpecies, usualSpecies } from "../../ui/species.js";
import { columnsOf } from "../tally.js";
import { markKey } from "./hand.js";
import { askedDetails, classSheet, detailsSheet, markSheet } from "./sheets.js";

const MOST_PASSES_SHOWN = 4;
const MOST_DETAIL_KEYS = 3;
const MOST_SPECIES_KEYS = 12;

const toggle = (label, pressed, onclick, value) =>
  button(label, onclick, "", { "aria-pressed": pressed, value });

// `flagged` is how many of the visit's fish have a flag that is not settled.
export function passStrip(pass, flagged) {
  const columns = columnsOf(passesOf(get(pass.visit)));
  const own = columns.findIndex(({ ids }) => ids.includes(pass.id));
  const start = Math.max(0, Math.min(own, columns.length - MOST_PASSES_SHOWN));
  const cell = ({ noun, number, ids, fish }) =>
    h(
      ids.includes(pass.id) ? "span.current" : "span",
      h("small", `${noun.replace("Live count", "Count")} ${number}`),
      h("b", String(sumOf(fish))),
    );
  const ending =
    pass.status === "open"
      ? linkButton(`End ${nounOf(pass.gear).split(" ").at(-1)}`, `#/end-pass/${pass.id}`)
      : linkButton("Settings", `#/edit/${pass.id}`);
  return [
    h("a.counts", { href: `#/rows/${pass.id}` }, columns.slice(start, start + MOST_PASSES_SHOWN).map(cell)),
    flagged > 0 &&
      h(
        "a.button.flags",
        { href: `#/check/${pass.visit}`, "aria-label": `${flagged} flagged` },
        `⚑ ${flagged}`,
      ),
    ending,
  ];
}

// Each species sought has a key. The keys stay where they are; one chosen from the list takes the last place
// that no species sought has.
export function speciesKeys(hand, shown, act) {
  const sought = speciesSought(hand.visit, [])
    .filter((id) => !get(id).deleted)
    .slice(0, MOST_SPECIES_KEYS);
  const room = Math.max(innerWidth < 600 ? 3 : 4, sought.length);
  if (!shown.length) shown.push(...[...new Set([...sought, ...usualSpecies(hand.survey)])].slice(0, room));
  if (hand.species && !shown.includes(hand.species))
    shown.splice(Math.max(room - 1, sought.length), Infinity, hand.species);
  // Where names do not fit, the style sheet shows codes.
  const key = (id) => {
    const { name = "", code } = get(id) ?? {};
    const about = {
      "aria-pressed": id === hand.species,
      "aria-label": name,
      "data-code": code || name,
      value: id,
    };
    return button(h("span", name), () => act(() => hand.setSpecies(id)), "", about);
  };
  const choose = () => chooseSpecies(hand.survey, (id) => act(() => hand.setSpecies(id)));
  return [
    shown.map(key),
    button(shown.length ? "Other" : "Choose a species", choose, shown.length ? "other" : ""),
  ];
}

export function optionKeys(hand, act) {
  const redraw = () => act(() => {});
  const stage =
    !isHidden(hand.survey, CATCH, "size_class", [{ size_class: hand.sizeClass }]) &&
    toggle(classLabel(hand.sizeClass) || "Stage", Boolean(hand.sizeClass), () => classSheet(hand, redraw));
  const { fate, ...others } = hand.details;
  const hasMore = Object.keys(others).length > 0 || hand.samples.length > 0 || (fate && fate !== "died");
  const more = toggle("More", Boolean(hasMore), () => detailsSheet(hand, redraw));
  if (isSighting(hand.pass)) return [stage, more];
  const die = () => (hand.details.fate === "died" ? delete hand.details.fate : (hand.details.fate = "died"));
  return [
    stage,
    toggle("Died", fate === "died", () => act(die)),
    button("Mark", () => markSheet(hand, redraw)),
    more,
  ];
}

// A key for each detail that the survey asks of a fish.
export function detailKeys(hand, act) {
  const open = () => detailsSheet(hand, () => act(() => {}));
  const key = (item) =>
    toggle(capital(labelOf(item, hand.survey)), isGiven(hand.details[item.names[0]]), open);
  return isSighting(hand.pass) ? [] : askedDetails(hand.survey).slice(0, MOST_DETAIL_KEYS).map(key);
}

// Batch marks that have been used, and for counts by eye the size classes, each one tap away.
export function quickKeys(hand, act) {
  if (isSighting(hand.pass)) {
    const names =
      hand.classes.length || hand.pass.gear !== "visual"
        ? hand.classes.map(({ name }) => name)
        : ["adult", "jack"];
    const choose = (name) => act(() => hand.carry({ sizeClass: hand.sizeClass === name ? "" : name }));
    return names.map((name) => toggle(name, name === hand.sizeClass, () => choose(name)));
  }
  // A mark that is being given always has its key, so none is given unseen.
  const marks = new Map([...hand.quickMarks, ...hand.batchMarks].map((mark) => [markKey(mark), mark]));
  const label = (mark) =>
    mark.event === "lost" ? markInWords(mark) : `${capital(mark.event)}: ${markInWords(mark).toLowerCase()}`;
  return [...marks].map(([key, mark]) =>
    toggle(label(mark), hand.has(mark), () => act(() => hand.toggle(mark)), key),
  );
}

export function tagCard(hand, tag, act) {
  const { kind, code, event, last } = tag;
  const value = `${kind} ${code}`;
  const current = () => hand.tags.find((one) => one.kind === kind && one.code === code);
  const drop = () => (hand.tags = hand.tags.filter((one) => one !== current()));
  const flip = () => (current().event = event === "given" ? "seen" : "given");
  const replace = (entered) => {
    drop();
    hand.addTag({ kind, entered });
  };
  tag.matches ??= kind === "pit" && !last ? fullCodesEndingIn(hand.survey.project, code) : [];
  const history = last ? `Last: ${captureInWords(last, hand.survey)}` : code && "No earlier capture.";
  return h(
    "div.tag",
    h("strong", code || markInWords(tag)),
    event !== "lost" && button(event === "given" ? "New tag" : "Recapture", () => act(flip), "", { value }),
    button("✕", () => act(drop), "", { value, "aria-label": `Take off ${markInWords(tag)}` }),
    history && h("p", history),
    tag.matches.map((full) => button(`Is it ${full}?`, () => act(() => replace(full)), "match")),
  );
}

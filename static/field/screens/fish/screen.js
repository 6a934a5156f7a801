// Entering fish. The keys never move, and the next fish can be typed while the last is being stored.

import { VERY_SHORT, codeOf } from "../../rules/fish.js";
import { flagsOfVisit } from "../../rules/flags.js";
import { isSighting } from "../../rules/passes.js";
import { ruleFor } from "../../rules/protocol.js";
import { recapturesOf } from "../../rules/recaptures.js";
import { lackedBy } from "../../rules/required.js";
import { readNumber, unitOf } from "../../rules/units.js";
import { describe } from "../../rules/words.js";
import { commit, remove, restore } from "../../store/edits.js";
import { ledger } from "../../store/ledger.js";
import { get, partsOf } from "../../store/rows.js";
import { CATCH, MARK, TYPES, choiceLabel } from "../../store/types.js";
import { actions, button, fill, h, notice, sheet } from "../../ui/dom.js";
import { signalFlag, signalNotSaved, signalSaved } from "../../ui/signals.js";
import { chooseSpecies } from "../../ui/species.js";
import { countsInWords } from "../estimates.js";
import { approvedNotice } from "../visit.js";
import { splitCode } from "./codes.js";
import { Hand } from "./hand.js";
import { keypad } from "./keypad.js";
import { detailKeys, optionKeys, passStrip, quickKeys, speciesKeys, tagCard } from "./panels.js";

const RECENT_ROWS = 12;
// A length is judged once typing has paused: "12" on its way to "125" has not shrunk.
const SETTLE_MS = 500;
// What must go through the whole visit waits until the fish is stored and drawn.
const TOTALS_MS = 200;
// Above this, digits are a tag's code that was cut short.
const LARGEST_TYPED = 99_999;
const UNSAVED = "This fish is not saved yet. Save it, or tap again to leave without it.";

export function fishScreen(pass, survey) {
  const hand = new Hand(pass, survey);
  const unit = (name) => unitOf(name, survey);
  const shownSpecies = [];
  let message = null;
  let undone = null;
  let saved = null;
  // The last fish, while a tag that was scanned with nothing typed may be its own.
  let offered = null;
  let settling = null;
  let totalling = null;
  let flaggedInVisit = 0;

  const act = (change) => {
    message = null;
    change();
    refresh();
    if (!document.querySelector("dialog")) pad.focus();
  };
  const complain = (text, box) => {
    [message, saved] = [text, null];
    signalNotSaved();
    pad.focus(box);
    return null;
  };

  const typedSizes = (onMistake) => {
    const sizes = {};
    for (const [name] of boxes) {
      let number;
      try {
        number = readNumber(pad.text(name));
      } catch {
        number = NaN;
      }
      const isWhole = name !== "count" || (Number.isInteger(number) && number > 0);
      const most = name === "count" ? TYPES[CATCH].fields.count.most : LARGEST_TYPED;
      if (number === null) continue;
      if (number >= 0 && number <= most && isWhole) sizes[name] = unit(name).store(number);
      else return onMistake(name);
    }
    return sizes;
  };
  const mistake = (name) => {
    const what = name === "count" ? "a count of 1 or more" : "a size, a species code or a whole tag code";
    return complain(`Not saved: “${pad.text(name)}” is not ${what}.`, name);
  };

  const save = () => {
    const sizes = typedSizes(mistake);
    if (!sizes) return;
    if (get(hand.species)?.deleted !== false) {
      complain("Not saved: choose a species first.");
      return chooseSpecies(survey, (id) =>
        act(() => {
          hand.setSpecies(id);
          save();
        }),
      );
    }
    if (get(pass.id).deleted) return complain("Not saved: this pass has been removed. Go back to the visit.");
    if (sizes.count > 1 && hand.tags.some(({ code }) => code))
      return complain("Not saved: a tag is for one fish.", "count");
    const fish = hand.fish(sizes);
    const changes = hand.changes(fish);
    [saved, undone, offered] = [changes[0].id, null, null];
    const isFlagged = hand.flags(fish).length > 0;
    commit(changes);
    if (isFlagged) signalFlag();
    else signalSaved();
    hand.clear();
    pad.clear();
    notes.scrollTop = 0;
  };
  const lastIfUntagged = () => {
    const last = partsOf(pass.id, CATCH).at(-1);
    const isTagged = last && partsOf(last.id, MARK).some((mark) => mark.kind === "pit" && codeOf(mark));
    return last?.count === 1 && !isTagged ? last.id : null;
  };
  const isOffered = () => hand.tags.length > 0 && get(offered)?.deleted === false;
  const tagLast = () => {
    if (!isOffered()) return;
    commit(hand.tagsOnto(get(offered)));
    if (flagsOfVisit(get(pass.visit), [get(offered)]).size) signalFlag();
    else signalSaved();
    [hand.tags, saved, offered] = [[], offered, null];
  };
  // Saving a tag alone would make a second fish of one that was measured, saved and then scanned.
  const saveOrAsk = () => {
    if (!isOffered() || !pad.isEmpty()) return act(save);
    return sheet("Whose tag is this?", (close) => {
      const answer = (change) => () => {
        close();
        act(change);
      };
      return actions(
        button(`The last fish: ${describe(get(offered))}`, answer(tagLast), "primary"),
        button("A new fish, not measured", answer(save)),
      );
    });
  };
  const undo = (id) => {
    commit(remove(get(id)));
    undone = id;
  };
  const redo = () => {
    commit(restore(get(undone)));
    undone = null;
  };

  const sized = [
    ["length_mm", ""],
    ["weight_g", `Weight (${unit("weight_g").symbol})`],
  ].filter(([name]) => ruleFor(survey, CATCH, name) !== "hidden");
  const boxes = isSighting(pass) ? [["count", "Count"], sized[0]] : [...sized, ["count", "Count"]];
  const pad = keypad(boxes, {
    // Enter on empty boxes is a bounce. A tap on Save is meant, if anything is known of the fish.
    onSave: (tapped) => (!pad.isEmpty() || (tapped && !hand.isEmpty)) && saveOrAsk(),
    onOne: () => act(save),
    onScan(entered) {
      if (!hand.tags.length) offered = pad.isEmpty() && hand.isEmpty ? lastIfUntagged() : null;
      act(() => hand.addTag({ kind: "pit", entered }));
      if (hand.flags(hand.fish({})).length) signalFlag();
    },
    onCode(text) {
      const code = splitCode(text, survey);
      if (code) act(() => hand.setSpecies(code.species));
      return code && code.typed;
    },
    onType() {
      clearTimeout(settling);
      settling = setTimeout(showNotes, SETTLE_MS);
    },
  });

  const [strip, species, quick, options] = ["strip", "species", "quick", "choices-row"].map((name) =>
    h(`div.${name}`),
  );
  const inHand = h("div.in-hand", { role: "status", tabindex: 0 });
  const run = h("p.run");
  const recent = h("ul.recent");
  const notes = h(
    "div.notes",
    { tabindex: 0, role: "region", "aria-label": "This fish, and the latest rows" },
    inHand,
    recent,
  );

  function showNotes() {
    const flags = hand.flags(hand.fish(typedSizes(() => ({})) ?? {})).filter((text) => text !== VERY_SHORT);
    fill(
      inHand,
      message && notice("error", message),
      isOffered() &&
        button(`Put this tag on the last fish: ${describe(get(offered))}`, () => act(tagLast), "offer"),
      flags.map((text) => notice("warning", text)),
      hand.tags.map((tag) => tagCard(hand, tag, act)),
      approvedNotice(get(pass.visit)),
    );
  }

  function recentRows() {
    const rows = partsOf(pass.id, CATCH);
    const flagged = flagsOfVisit(get(pass.visit), rows.slice(-RECENT_ROWS));
    const line = (row, index) => {
      const flags = flagged.get(row.id) ?? [];
      const words = h(
        "span",
        h("b", `${rows.length - index}. `),
        describe(row),
        row.id === saved && !ledger.fault && h("b.saved", { "aria-hidden": true }, " ✓ Saved"),
        flags.map((text) => h("small", text)),
        lackedBy(row, survey).map((label) => h("small", `Needs: ${label}`)),
      );
      const undoing = index === 0 && button("Undo", () => act(() => undo(row.id)), "", { value: row.id });
      return h(
        flags.length || row.slot.refusal ? "li.flagged" : "li",
        h("a", { href: `#/edit/${row.id}` }, words),
        undoing,
      );
    };
    const hint = isSighting(pass)
      ? "Type a count and Save, or tap +1 for each fish."
      : "Type a length and Save. +1 counts a fish unmeasured. Scan a tag at any time.";
    return [
      get(undone)?.deleted &&
        h(
          "li.undone",
          h("span", `Removed: ${describe(get(undone))}`),
          button("Put back", () => act(redo)),
        ),
      rows.length ? rows.slice(-RECENT_ROWS).reverse().map(line) : h("li.help", hint),
    ];
  }

  function showTotals() {
    const visit = get(pass.visit);
    const counts = hand.isRecaptureRun && recapturesOf(visit)?.species.find(({ id }) => id === hand.species);
    flaggedInVisit = flagsOfVisit(visit).size;
    fill(strip, passStrip(get(pass.id), flaggedInVisit));
    fill(run, counts && countsInWords(counts));
  }

  function refresh() {
    const kind = choiceLabel(CATCH, "length_kind", hand.lengthKind);
    const label = kind.includes(" ")
      ? `${hand.lengthKind.toUpperCase()} length`
      : kind
        ? `${kind} length`
        : "Length";
    pad.label(`${label} (${unit("length_mm").symbol})`, boxes.indexOf(sized[0]));
    fill(strip, passStrip(get(pass.id), flaggedInVisit));
    clearTimeout(totalling);
    totalling = setTimeout(showTotals, TOTALS_MS);
    fill(species, speciesKeys(hand, shownSpecies, act));
    species.classList.toggle(
      "many",
      shownSpecies.length > 4 || (shownSpecies.length > 3 && innerWidth < 600),
    );
    fill(options, optionKeys(hand, act));
    fill(quick, quickKeys(hand, act), detailKeys(hand, act));
    fill(recent, recentRows());
    showNotes();
  }

  // A tap must not take the focus, or a reader's code would go nowhere and its Enter would press that key again.
  const onmousedown = (event) => event.target.closest("button") && event.preventDefault();
  const catchTyping = ({ key, target, ctrlKey, metaKey }) => {
    if (key === "ArrowUp" && isOffered() && !target.closest("dialog")) act(tagLast);
    if (/^[\w.]$/.test(key) && !ctrlKey && !metaKey && !target.closest("input, dialog")) pad.focus();
  };
  // The last fish of a pass is easily typed and never saved.
  const guardLeaving = (event) => {
    if (!event.target.closest("a") || message === UNSAVED || (pad.isEmpty() && !hand.tags.length)) return;
    event.preventDefault();
    act(() => complain(UNSAVED));
  };
  const node = h(
    "div.entry",
    { onmousedown },
    h("div.reading", strip, run, notes),
    h("div.pad", quick, species, options, pad.readout, pad.keys),
  );
  return {
    title: describe(pass),
    detail: describe(hand.visit),
    back: `#/visit/${pass.visit}`,
    layout: "entering",
    node,
    refresh,
    shown() {
      document.addEventListener("keydown", catchTyping);
      document.addEventListener("click", guardLeaving);
      pad.focus();
    },
    leave() {
      document.removeEventListener("keydown", catchTyping);
      document.removeEventListener("click", guardLeaving);
      clearTimeout(settling);
      clearTimeout(totalling);
    },
  };
}

// A fish's tags and marks as the text of cells. A cell may hold several, with semicolons between.

import { codeOf, isTag, lastCapture } from "../../rules/fish.js";
import { pitCode, spelling } from "../../rules/pit.js";
import { markInWords } from "../../rules/words.js";
import { MARK, TYPES } from "../../store/types.js";
import { readChoice, readText, refuse } from "./reading.js";

const TAG_EVENTS = [
  ["given", "New", "given"],
  ["seen", "Recapture", "seen"],
];
const EVENT_WORDS = {
  given: "given",
  new: "given",
  seen: "seen",
  recap: "seen",
  recapture: "seen",
  lost: "lost",
};
const COLOURS = "red orange yellow green blue purple pink black white brown".split(" ");

const hasCode = (mark) => isTag(mark.kind) && mark.event !== "lost" && Boolean(codeOf(mark));
const inWords = (mark) => markInWords(mark) + (mark.event === "lost" ? "" : ` ${mark.event}`);
const readEntered = (text) => readText(text, TYPES[MARK].fields.entered.longest);

// A mark whose text is still in the cell stays the record that it was.
function marksCell(belongs, textOf, read) {
  return {
    text: (fish) => fish.marks.filter(belongs).map(textOf).join("; "),
    write(fish, text, context) {
      const own = fish.marks.filter(belongs);
      const items = text.split(";").map((item) => item.trim());
      const kept = (item) => own.find((mark) => textOf(mark).toLowerCase() === item.toLowerCase());
      const wanted = [...new Set(items.filter(Boolean))].map(
        (item) => kept(item) ?? read(item, context, own),
      );
      fish.marks = [...fish.marks.filter((mark) => !belongs(mark)), ...new Set(wanted)];
    },
  };
}

// A known tag is taken as seen, and any other as given.
export function tagCell(kind) {
  const read = (item, { survey, tagged }, own) => {
    if (kind === "pit" && !pitCode(item)) {
      refuse(`“${item}” is not a whole PIT code, like 3D9.1C2DF852FF or 985.121030333183.`);
    }
    const code = spelling(kind, item);
    const same = own.find((mark) => codeOf(mark) === code);
    if (same) return same;
    const last = lastCapture(survey.project, kind, code);
    const isRepeat = tagged.has(`${kind} ${code}`);
    tagged.add(`${kind} ${code}`);
    const event = last || isRepeat ? "seen" : "given";
    return { kind, event, entered: readEntered(item), colour: "", last, isRepeat };
  };
  return marksCell((mark) => mark.kind === kind && hasCode(mark), codeOf, read);
}

export const tagEventCell = {
  // It is about the tags, whichever side of it their columns are.
  writtenLast: true,
  text(fish) {
    const labels = fish.marks.filter(hasCode).map((tag) => TAG_EVENTS.find(([one]) => one === tag.event)[1]);
    return new Set(labels).size > 1 ? labels.join("; ") : (labels[0] ?? "");
  },
  write(fish, text) {
    if (!text) return;
    const tags = fish.marks.filter(hasCode);
    if (!tags.length) refuse("This fish has no tag. Give its code first; a clip or dye goes under Marks.");
    const events = text.split(";").map((item) => readChoice(item.trim(), TAG_EVENTS));
    const eventOf = (tag) => events[tags.indexOf(tag)] ?? events[0];
    fish.marks = fish.marks.map((mark) => (hasCode(mark) ? { ...mark, event: eventOf(mark) } : mark));
  },
};

// Such as "upper caudal clip given", "red jaw dye seen" or "tag lost".
function readMark(item) {
  const words = item.toLowerCase().split(/[\s,]+/);
  const take = (among) => {
    const place = words.findIndex((word) => among.includes(word));
    return place < 0 ? "" : words.splice(place, 1)[0];
  };
  const event = EVENT_WORDS[take(Object.keys(EVENT_WORDS))];
  if (!event) refuse(`Say whether “${item}” was given or seen, as in “upper caudal clip given”.`);
  const named = take(["clip", "dye", "pit", "anchor"]);
  if (event === "lost" || isTag(named)) return { kind: named || "pit", event, entered: "", colour: "" };
  const colour = take(COLOURS);
  const entered = readEntered(words.join(" "));
  if (!entered && !colour && event === "given")
    refuse("Say where the mark is, as in “upper caudal clip given”.");
  return { kind: named || (colour ? "dye" : "clip"), event, entered, colour };
}

export const otherMarksCell = marksCell((mark) => !hasCode(mark), inWords, readMark);

// The sheets for what few fish need: a mark typed by hand, a stage, and further details.

import { isTag } from "../../rules/fish.js";
import { pitCode } from "../../rules/pit.js";
import { askedFor } from "../../rules/protocol.js";
import { recall, remember } from "../../store/memory.js";
import { CATCH, MARK, TYPES } from "../../store/types.js";
import { h, sheet } from "../../ui/dom.js";
import { Fields, form } from "../../ui/form.js";
import { chooseStage } from "../../ui/stages.js";
import { sampleFields } from "../samples.js";

const ON_KEYPAD = ["count", "length_mm", "weight_g", "size_class"];

export const askedDetails = (survey) =>
  askedFor(survey, CATCH).filter(({ names }) => !ON_KEYPAD.includes(names[0]));

export function markSheet(hand, then) {
  sheet("Tag or mark", (close) => {
    const key = `mark kind ${hand.survey.id}`;
    const fields = new Fields(
      MARK,
      { kind: "pit", colour: "", ...recall(key), entered: "", event: "" },
      hand.survey,
    );
    const save = () => {
      const mark = fields.all();
      const isUnread = mark.event === "lost" || mark.event === "seen";
      if (!isTag(mark.kind) && !mark.event) fields.refuse("event", "Say whether it was given or seen.");
      if (!mark.entered && !isUnread && (isTag(mark.kind) || !mark.colour))
        fields.refuse("entered", "This is needed.");
      hand.addMark(mark);
      remember(key, { kind: mark.kind, colour: mark.colour });
    };
    const advise = () => {
      const { kind, entered } = fields.peek();
      return [
        kind === "pit" &&
          entered &&
          !pitCode(entered) &&
          "This is not a whole PIT code, like 3D9.1C2DF852FF or 985.121030333183.",
      ];
    };
    const done = () => {
      close();
      then();
    };
    const choices = [...TYPES[MARK].fields.event.choices, ["", "By the tag's history"]];
    const event = fields.one("event", { label: "what happened", choices, required: false });
    const help = h(
      "p.help",
      "For a clip or dye, say where, such as upper caudal. It becomes a key for the next fish.",
    );
    const { node } = form(
      { label: "Add to this fish", save, advise, done },
      fields.grid("kind", "entered", "colour", event),
      help,
    );
    // A clip or dye has no history, so its default is the run's: seen in a recapture run, and else given.
    let isChosen = false;
    const offerDefault = () => {
      const option = (value) => event.querySelector(`[value="${value}"]`);
      const hasHistory = isTag(fields.peek().kind);
      option("").parentNode.hidden = !hasHistory;
      if (isChosen && (hasHistory || !option("").checked)) return;
      option(hasHistory ? "" : hand.isRecaptureRun ? "seen" : "given").checked = true;
    };
    event.addEventListener("click", () => (isChosen = true));
    node.addEventListener("input", offerDefault);
    offerDefault();
    return node;
  });
}

export function detailsSheet(hand, then) {
  sheet("More about this fish", (close) => {
    const { fate, size_class } = hand.fish({});
    const fields = new Fields(
      CATCH,
      { fate, size_class, length_kind: hand.lengthKind, ...hand.details },
      hand.survey,
    );
    const samples = sampleFields(hand.survey, hand.samples);
    const save = () => {
      const { length_kind, size_class: stage, ...details } = fields.changed();
      hand.samples = samples.read();
      hand.details = { ...hand.details, ...details };
      if (length_kind !== undefined) hand.setLengthKind(length_kind);
    };
    const done = () => {
      close();
      then();
    };
    const first = fields.grid(
      askedDetails(hand.survey).map(({ names }) => names[0]),
      "fate",
      "sex",
      "adipose_fin",
      samples.nodes,
      fields.one("length_kind", { label: "length kind, from now on" }),
    );
    const rest = fields.rest("More", ON_KEYPAD);
    return form({ label: "Add to this fish", save, done }, first, rest).node;
  });
}

export function classSheet(hand, then) {
  const choose = (sizeClass) => {
    hand.carry({ sizeClass });
    then();
  };
  chooseStage(hand.survey, [hand.species], choose, hand.pass.gear === "visual" ? ["adult", "jack"] : []);
}

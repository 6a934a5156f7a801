// The estimate so far for each species sought, and whether to fish on.

import { FEW_RECAPTURES, USEFUL_MARGIN, petersen, recapturesWanted } from "../rules/estimates.js";
import { counted, describe } from "../rules/words.js";
import { h, notice } from "../ui/dom.js";

const SCOPE = "Fish of all sizes at this site, with the 95% interval.";

const whole = (number) => Math.round(number).toLocaleString("en");
const percent = (share) => `±${Math.round(100 * share)}%`;

function figure({ value, lower, upper }) {
  const bounds = upper === null ? `${whole(lower)} or more` : `${whole(lower)} to ${whole(upper)}`;
  return [h("b", `about ${whole(value)}`), " ", h("span.bounds", `(${bounds})`)];
}

const line = (kind, name, answer, ...details) =>
  h(
    `li.${kind}`,
    h("span", `${name}: `, answer),
    details.filter(Boolean).map((text) => h("small", text)),
  );

function removalLine(one) {
  const { name, counts, total, falls, value, capture, more } = one;
  if (!total) return line("plain", name, "none caught");
  const answer = value === null ? h("b", `at least ${whole(total)}`) : figure(one);
  if (counts.length < 2) return line("more", name, answer, "An estimate needs at least two passes.");
  if (!falls) {
    const weak = value === null ? "" : ", so this is weak";
    return line("more", name, answer, `The catch is not falling (${counts.join(", ")})${weak}.`);
  }
  if (!more) return line("enough", name, answer);
  const next = Math.round((value - total) * capture);
  const expected = next > 0 ? ` Another pass should catch about ${whole(next)}.` : "";
  return line("more", name, answer, `The interval is still wide.${expected}`);
}

function verdict({ species, passes, leftOut, more }) {
  if (leftOut) {
    const why = { open: "is still open", aborted: "was aborted" }[leftOut.status] ?? "is out of order";
    return notice("plain", `${describe(leftOut)} ${why}, so the estimate stops at pass ${passes}.`);
  }
  const names = species.filter((one) => one.more).map(({ name }) => name);
  if (more) return notice("warning", `Fish another pass, for ${names.join(", ")}.`);
  if (species.some(({ total }) => total)) return notice("success", "Another pass would add little.");
  return passes > 1 && notice("plain", "No species sought has been caught.");
}

export function depletionPanel(depletion) {
  if (!depletion) return null;
  const hasInterval = depletion.species.some(({ lower }) => lower !== null);
  return h(
    "div.estimates",
    verdict(depletion),
    h("ul", depletion.species.map(removalLine)),
    hasInterval && h("p.help", SCOPE),
  );
}

export const countsInWords = ({ marked, caught, recaptured }) =>
  `${whole(marked)} marked, ${whole(caught)} caught, ${whole(recaptured)} recaptured`;

function recaptureAdvice({ marked, caught, recaptured }, margin) {
  const wanted = recapturesWanted(marked, caught, recaptured);
  if (wanted === null)
    return ["more", `Too few are marked: a useful interval takes ${FEW_RECAPTURES} recaptures or more.`];
  if (!wanted) return ["enough", `Enough recaptures: the margin is ${percent(margin)}.`];
  const fish = recaptured ? `, in about ${whole((wanted * caught) / recaptured)} more fish,` : "";
  const most = recaptured ? "" : "At most ";
  const more = counted(wanted, "more recapture");
  return ["more", `${most}${more}${fish} would give a useful interval (${percent(USEFUL_MARGIN)}).`];
}

function recaptureLine(one) {
  const { name, marked, caught, recaptured, strangers } = one;
  const counts = h("b", countsInWords(one));
  const odd =
    strangers > 0 && `${whole(strangers)} bore a mark not known from this site, and count as unmarked.`;
  if (!marked) return line("plain", name, `${whole(caught)} caught, and none known to be marked`, odd);
  if (recaptured > marked) return line("more", name, counts, "More are recaptured than were marked.", odd);
  const estimate = caught ? petersen(marked, caught, recaptured) : {};
  const [kind, advice] = recaptureAdvice(one, estimate.margin);
  const answer = caught > 0 && [
    "So far ",
    recaptured ? figure(estimate) : `at least ${whole(estimate.lower)}`,
    ".",
  ];
  return line(kind, name, counts, answer, advice, odd);
}

export function recapturePanel(run) {
  const species = (run?.species ?? []).filter(({ marked, caught }) => marked || caught);
  if (!run || !(species.length || run.isRecapture)) return null;
  species.sort((a, b) => b.marked - a.marked);
  const markingLine = ({ name, marked, caught }) =>
    line("plain", name, h("b", `${whole(caught)} caught, ${whole(marked)} marked and released`));
  const remark = species.some(({ marked }) => marked)
    ? h("p.help", SCOPE)
    : notice("warning", "This device knows of no fish marked at this site. With signal, fetch the latest.");
  return h(
    "div.estimates",
    h("ul", species.map(run.isRecapture ? recaptureLine : markingLine)),
    run.isRecapture && remark,
  );
}

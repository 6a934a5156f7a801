// The one list of what is odd or missing in a visit, and submitting it from there.

import { flagsOfVisit, settling } from "../rules/flags.js";
import { addPass, designOf } from "../rules/passes.js";
import { MISSING, ODD, STOPS, findingsOf } from "../rules/review.js";
import { describe } from "../rules/words.js";
import { commit } from "../store/edits.js";
import { get, visitOf } from "../store/rows.js";
import { PASS } from "../store/types.js";
import { actions, button, card, h, linkButton, list, notice } from "../ui/dom.js";
import { go } from "../ui/router.js";
import { isEmpty, statusOf, submission } from "./visit.js";

const TITLES = { [STOPS]: "Stops approval", [MISSING]: "Missing", [ODD]: "Odd" };

function settle(id) {
  const flags = flagsOfVisit(visitOf(get(id)), [get(id)]).get(id);
  if (flags) commit(settling(get(id), flags)?.() ?? []);
}

function line({ row, text, flags = [] }) {
  const words = h(
    "span",
    text,
    flags.map((flag) => h("small", flag)),
  );
  if (!row) return h("li.item", words);
  const href = row.type === PASS && row.status === "open" ? `#/end-pass/${row.id}` : `#/edit/${row.id}/check`;
  const maySettle = flags.length > 0 && statusOf(visitOf(row)) !== "approved" && settling(row, flags);
  return h(
    "li.finding",
    h("a.item", { href }, words),
    maySettle && button("It is right", () => settle(row.id), "", { value: row.id }),
  );
}

// With `purpose` "nothing", submitting also records that the visit found nothing.
export function checkScreen({ id }, survey, purpose) {
  const back = `#/visit/${id}`;
  const isNothing = () => purpose === "nothing" && isEmpty(get(id));
  const submit = () => {
    const zero = isNothing() ? addPass(get(id), { status: "completed", start_time: null }) : [];
    if (statusOf(get(id)) === "draft") commit(zero, submission(get(id)));
    go(back);
  };
  const draw = () => {
    const visit = get(id);
    const findings = findingsOf(visit, survey);
    const section = ([kind, title]) => {
      const own = findings.filter((one) => one.kind === kind);
      return own.length > 0 && card(`${title} (${own.length})`, list(own.map(line)));
    };
    const done = ["redd", "carcass"].includes(designOf(visit)) ? "searched" : "fished";
    const zero = `This records that the site was ${done} and nothing was found, which counts as a zero. If it could not be ${done}, say why under Site and conditions.`;
    const label = isNothing()
      ? "Submit as nothing found"
      : findings.length
        ? "Submit anyway"
        : "Submit for review";
    return [
      isNothing()
        ? notice("warning", zero)
        : !findings.length && notice("success", "Nothing is odd or missing."),
      h("div", Object.entries(TITLES).map(section)),
      actions(
        statusOf(visit) === "draft" && button(label, submit, findings.length ? "" : "primary"),
        linkButton("Back to the visit", back),
      ),
    ];
  };
  return { title: "Before you submit", detail: describe(get(id)), back, draw };
}

// What an approved visit says to someone who might change it.

import { reasons } from "../store/reasons.js";
import { surveyOf } from "../store/surveys.js";
import { button, h, notice, sheet } from "../ui/dom.js";
import { Fields, form } from "../ui/form.js";
import { redrawSoon } from "../ui/router.js";

const REASON = { kind: "text", label: "reason for the change", required: true, longest: 500 };

function askReason(id) {
  sheet("Correct an approved visit", (close) => {
    const fields = new Fields("correction", {}, null);
    const save = () => reasons.set(id, fields.all().reason);
    const done = () => {
      close();
      redrawSoon();
    };
    const box = fields.one("reason", REASON);
    box.querySelector("input").autofocus = true;
    const help = h("p.help", "The history keeps it with each change that you now make to this visit.");
    return form({ label: "Start correcting", save, done }, fields.grid(box), help).node;
  });
}

export function approvedNotice(visit) {
  if (visit.status !== "approved") return false;
  if (!surveyOf(visit)?.may_review) {
    return notice("warning", "This visit is approved. A biologist must accept any change.");
  }
  const reason = reasons.get(visit.id);
  return notice(
    "warning.asking",
    h("span", reason ? `Correcting an approved visit: ${reason}` : "This visit is approved."),
    button(reason ? "Another reason" : "Correct it, with a reason", () => askReason(visit.id)),
  );
}

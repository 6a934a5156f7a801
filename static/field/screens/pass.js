// Starting a pass with other settings, and ending one.

import { timeNow } from "../rules/dates.js";
import {
  addPass,
  catchOf,
  designOf,
  familyOf,
  nextNumber,
  nextSettings,
  nounOf,
  settingsOf,
  sumOf,
} from "../rules/passes.js";
import { describe } from "../rules/words.js";
import { commit, edit } from "../store/edits.js";
import { remember } from "../store/memory.js";
import { get } from "../store/rows.js";
import { PASS } from "../store/types.js";
import { form } from "../ui/form.js";
import { go } from "../ui/router.js";
import { fieldsFor, layOut, otherFields } from "./layouts.js";

export function newPassScreen(visit, survey) {
  const back = `#/visit/${visit.id}`;
  const fields = fieldsFor(PASS, nextSettings(visit), survey);
  const save = () => {
    const values = fields.all();
    // A lane is a diver's, and does not follow a change of gear.
    if (values.gear !== fields.initial.gear) values.lane = fields.changed().lane ?? "";
    const pass = addPass(get(visit.id), {
      ...values,
      number: values.number ?? nextNumber(visit, values.gear),
    });
    commit(pass);
    return pass.id;
  };
  const first = fields.grid(
    "gear",
    "observer",
    fields.one("number", { label: "number, if not the next", required: false }),
  );
  const about = {
    draft: `new pass ${visit.id}`,
    label: "Start",
    save,
    done: (id) => go(`#/pass/${id}`),
    cancel: () => go(back),
  };
  const { node } = form(about, first, otherFields(fields, "Settings", ["status"]));
  return { title: "Gear and settings", detail: describe(visit), back, node };
}

export function endPassScreen(pass, survey) {
  const visit = get(pass.visit);
  const isOpen = pass.status === "open";
  const endsNow = isOpen && !pass.end_time && familyOf(pass.gear) !== "trap";
  const ending = {
    ...(isOpen && { status: "completed" }),
    ...(endsNow && { end_time: timeNow(visit, survey) }),
  };
  const fields = fieldsFor(PASS, { ...pass, ...ending }, survey);
  const save = () => {
    commit(edit(pass, { ...ending, ...fields.changed() }));
    remember(`settings ${survey.id} ${designOf(visit)}`, settingsOf(get(pass.id)));
  };
  const total = sumOf(catchOf(pass));
  const advise = () => [
    total > 0 && fields.peek().status === "not-fished" && `It has ${total} fish, so it was fished.`,
  ];
  const about = { draft: `end ${pass.id}`, label: `End ${nounOf(pass.gear)}`, save, advise };
  const content = layOut(fields, { before: ["status"] });
  const { node } = form(
    { ...about, done: () => go(`#/visit/${visit.id}`), cancel: () => go(`#/pass/${pass.id}`) },
    content,
  );
  const shown = () => node.querySelector("input[inputmode]:not(details *)")?.focus();
  return {
    title: `End ${describe(pass).toLowerCase()}`,
    detail: `${total} fish`,
    back: `#/pass/${pass.id}`,
    node,
    shown,
  };
}

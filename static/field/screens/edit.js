// Correcting or removing any record, and adding a mark or sample to one.

import { sizeFlags } from "../rules/fish.js";
import { capital, counted, describe } from "../rules/words.js";
import { add, commit, edit, remove, restore, withParts, within } from "../store/edits.js";
import { get, isOnServer, linkedTo, visitOf } from "../store/rows.js";
import * as types from "../store/types.js";
import { actions, button, card, confirmed, fill, h, item, linkButton, list, notice } from "../ui/dom.js";
import { form } from "../ui/form.js";
import { go, show } from "../ui/router.js";
import { fieldsFor, layOut } from "./layouts.js";
import { fullPicture, photographsCard } from "./photographs.js";
import { approvedNotice } from "./visit.js";

const ABOVE = {
  [types.VISIT]: (row) => (row.purpose === "inventory" ? `#/inventory/${row.survey}` : `#/visit/${row.id}`),
  [types.PASS]: (row) => `#/pass/${row.id}`,
  [types.CATCH]: (row) => `#/pass/${row.fishing_pass}`,
  [types.MARK]: (row) => `#/edit/${row.catch}`,
  [types.SAMPLE]: (row) => `#/edit/${row.catch ?? row.carcass}`,
  [types.PHOTOGRAPH]: (row) => `#/visit/${row.visit}`,
  [types.REDD]: (row) => `#/redds/${row.visit}`,
  [types.REDD_SIGHTING]: (row) => `#/redds/${row.visit}`,
  [types.CARCASS]: (row) => `#/carcasses/${row.visit}`,
  [types.CARCASS_SIGHTING]: (row) => `#/carcasses/${row.visit}`,
};
const PARTS = { [types.CATCH]: [types.MARK, types.SAMPLE], [types.CARCASS]: [types.SAMPLE] };
const BEFORE = { [types.PASS]: ["status"] };

export const isEditable = (row) => row.type !== types.SUBMISSION && row.type !== types.DRAW;

const above = (row) => ABOVE[row.type]?.(row) ?? "#/unsent";

const SIGHTED = { [types.REDD_SIGHTING]: "redd", [types.CARCASS_SIGHTING]: "carcass" };
const sightedIn = (row) => get(row[SIGHTED[row.type]]);

// The first sighting of a redd or carcass is shown, and removed, as one with it.
function subjectOf(row) {
  const subject = sightedIn(row);
  return subject?.visit === row.visit ? subject : undefined;
}

function removal(row) {
  const { name } = types.TYPES[row.type];
  const all = () => withParts(get(row.id));
  if (all().some((part) => visitOf(part)?.id !== visitOf(row)?.id)) {
    return h("p.help", `This ${name} is used in a later record, so it cannot be removed here.`);
  }
  if (row.type === types.VISIT && !row.slot.whole && row.purpose !== "inventory") return null;
  const run = () => {
    commit(remove(get(row.id)));
    show();
  };
  const isLarge = () => [types.VISIT, types.PASS].includes(row.type) && all().length > 1;
  const ask = () =>
    confirmed(`Remove this ${name} with its ${counted(all().length - 1, "record")}?`, "Remove", run);
  return actions(
    button(
      `Remove this ${row.type === types.CATCH ? "row" : name}`,
      () => (isLarge() ? ask() : run()),
      "danger",
    ),
  );
}

function partsCard(row) {
  const kinds = PARTS[row.type];
  if (!kinds) return null;
  const parts = linkedTo(row.id).filter((part) => kinds.includes(part.type) && !part.deleted);
  const adding = (type) => linkButton(`Add a ${types.TYPES[type].name}`, `#/add-part/${row.id}/${type}`);
  return card(
    "",
    list(parts.map((part) => item(`#/edit/${part.id}`, describe(part)))),
    actions(kinds.map(adding)),
  );
}

function removedScreen(row) {
  const back =
    { [types.VISIT]: `#/survey/${row.survey}`, [types.PASS]: `#/visit/${row.visit}` }[row.type] ?? above(row);
  const putBack = () => {
    const current = get(row.id);
    const subject = subjectOf(current);
    commit(restore(subject?.deleted ? subject : current));
    show();
  };
  const draw = () => [
    notice("plain", `Removed: ${describe(row)}`),
    actions(linkButton("Done", back, "primary"), button("Put back", putBack)),
  ];
  return { title: "Removed", back, draw };
}

// With `from` "check", it leads back to the list before Submit.
export function editScreen(row, survey, from) {
  if (row.deleted) return removedScreen(row);
  const back = from === "check" && visitOf(row) ? `#/check/${visitOf(row).id}` : above(row);
  const title = row.type === types.CATCH ? "Correct a fish" : capital(types.TYPES[row.type].name);
  const visit = visitOf(row);
  if (!isEditable(row) || (!visit && isOnServer(row) && !survey.may_review)) {
    return { title, back, draw: () => notice("plain", `${describe(row)}. A biologist can change this.`) };
  }
  const records = [subjectOf(row), row].filter(Boolean);
  const all = records.map((one) => fieldsFor(one.type, one, survey));
  const save = () => commit(records.map((one, index) => edit(one, all[index].changed())));
  const advise = () => (row.type === types.CATCH ? sizeFlags(all[0].peek(), survey) : []);
  const content = all.map((fields) => layOut(fields, { before: BEFORE[fields.type] }));
  const editing = form({ draft: `edit ${row.id}`, save, advise, done: () => go(back) }, content);
  const lasting = !subjectOf(row) && sightedIn(row);
  const photographs = h("div");
  const refresh = () =>
    fill(photographs, row.type !== types.VISIT && photographsCard(lasting || records[0], visit));
  const node = h(
    "div",
    row.slot.refusal && notice("error", row.slot.refusal.message),
    visit && !row.slot.refusal && approvedNotice(visit),
    row.type === types.PHOTOGRAPH && fullPicture(row),
    editing.node,
    photographs,
    lasting && card("", list([item(`#/edit/${lasting.id}`, describe(lasting), "As first found")])),
    partsCard(records[0]),
    removal(records[0]),
  );
  // Going back keeps a correction, as paper would. Cancel is the way to drop it.
  const leave = () => get(row.id)?.deleted === false && editing.saveIfTyped();
  return { title, detail: describe(row), back, node, refresh, leave };
}

function partOf(row, type, values) {
  const link = row.type === types.CATCH ? { catch: row.id } : { carcass: row.id };
  return add(type, within(row), {
    ...link,
    ...(type === types.SAMPLE && { visit: visitOf(row).id }),
    ...values,
  });
}

export function addPartScreen(row, survey, type) {
  if (!PARTS[row.type]?.includes(type)) return editScreen(row, survey);
  const back = `#/edit/${row.id}`;
  const fields = fieldsFor(type, {}, survey);
  const save = () => commit(partOf(row, type, fields.all()));
  const { node } = form({ draft: `add ${type} ${row.id}`, save, done: () => go(back) }, layOut(fields));
  return { title: `Add a ${types.TYPES[type].name}`, detail: describe(row), back, node };
}

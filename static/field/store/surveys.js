// The surveys that this user has taken offline, and their projects' known tags.

import * as database from "./database.js";
import { changeIfRoom, ledger } from "./ledger.js";
import { get, linkedTo, visitOf } from "./rows.js";
import { hasVersion, withRecord } from "./slots.js";
import { withParts } from "./edits.js";

export const surveys = new Map();
// By project, then by "kind code": the last capture that the server knows.
export const knownTags = new Map();

export const surveyOf = (row) => surveys.get(visitOf(row)?.survey);

export async function openSurveys() {
  for (const survey of await database.readAll("surveys", ledger.user)) surveys.set(survey.id, survey);
  for (const { id, tags } of await database.readAll("tags", ledger.user)) indexTags(id, tags);
}

function indexTags(project, tags) {
  knownTags.set(project, new Map(tags.map((capture) => [`${capture[0]} ${capture[1]}`, capture])));
}

export function keepRecords(project, { records, whole_visits }) {
  const isNews = ({ id, version }) => !hasVersion(ledger.slots.get(id), version);
  const markWhole = (id) => ({ id, alter: (slot) => slot && { ...slot, whole: true } });
  return changeIfRoom([
    ...records.filter(isNews).map((one) => ({ id: one.id, alter: (slot) => withRecord(slot, project, one) })),
    ...whole_visits.filter((id) => !ledger.slots.get(id)?.whole).map(markWhole),
  ]);
}

// The survey itself goes last, so that it is listed only when all of it is here.
export async function keepSurvey(pack) {
  const { user } = ledger;
  const survey = { ...pack.survey, user, taken_at: Date.now() };
  await keepRecords(survey.project, pack);
  await database.put("tags", { user, id: survey.project, tags: pack.tags });
  await database.put("surveys", survey);
  indexTags(survey.project, pack.tags);
  surveys.set(survey.id, survey);
}

export const rowsOfSurvey = (id) => linkedTo(id).flatMap((visit) => withParts(visit, () => true));

// A slot with unsent steps always stays.
export async function forgetSurvey({ id, project }) {
  const isLast = ![...surveys.values()].some((other) => other.id !== id && other.project === project);
  const ofProject = () => [...ledger.slots.keys()].filter((key) => get(key)?.slot.project === project);
  const ids = isLast ? ofProject() : rowsOfSurvey(id).map((row) => row.id);
  await database.remove("surveys", ledger.user, id);
  surveys.delete(id);
  if (isLast) await database.remove("tags", ledger.user, project);
  await changeIfRoom(
    ids.map((key) => ({ id: key, alter: (slot) => (slot?.steps.length ? slot : undefined) })),
  );
}

// Taking surveys and visits offline, and keeping them fresh.

import { recall, remember } from "../store/memory.js";
import { keepRecords, keepSurvey, surveys } from "../store/surveys.js";
import { Failure, ask, connection } from "./server.js";

// Whether the server last said that this user can no longer enter records in a survey that the device holds.
export const isClosed = (id) => (recall("closed surveys") ?? []).includes(id);

export async function listSurveys() {
  const before = [...surveys.keys()];
  const { name, surveys: offered, returned } = await ask("session/");
  remember("returned", returned);
  remember("name", name);
  remember(
    "closed surveys",
    before.filter((id) => !offered.some((one) => one.id === id)),
  );
  connection.dispatchEvent(new Event("change"));
  return offered;
}

// With no signal, what the server last said stands.
export const checkAccess = () => listSurveys().catch(() => {});

export async function takeSurvey(id) {
  await keepSurvey(await ask(`surveys/${id}/`));
  // Asks the browser not to clear this site's storage when the device runs low.
  navigator.storage?.persist?.().catch(() => {});
}

export async function takeVisit(visit) {
  await keepRecords(visit.slot.project, await ask(`visits/${visit.id}/`));
}

// By its id alone. `always` renews a survey that is on the device already.
export async function takeVisitAndSurvey(id, always = false) {
  const pack = await ask(`visits/${id}/`);
  const { survey } = pack.records.find((record) => record.id === id).values;
  if (always || !surveys.has(survey)) await takeSurvey(survey);
  await keepRecords(surveys.get(survey).project, pack);
}

export function whyNot(error) {
  if (error.name === "QuotaExceededError")
    return "This device's storage is full. Free some space, then try again.";
  if (!(error instanceof Failure)) return `This device could not store it (${error.name}).`;
  const causes = {
    unreachable: "The server cannot be reached. Try again where there is signal.",
    "not-signed-in": "Sign in first.",
    "not-found": "It has been deleted, or you are no longer in its project.",
  };
  return causes[error.code] ?? error.message;
}

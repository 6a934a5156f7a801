// Taking surveys and visits offline, and keeping them fresh.

import { remember } from "../store/memory.js";
import { keepRecords, keepSurvey } from "../store/surveys.js";
import { Failure, ask } from "./server.js";

export async function listSurveys() {
  const { name, surveys } = await ask("session/");
  remember("name", name);
  return surveys;
}

export async function takeSurvey(id) {
  await keepSurvey(await ask(`surveys/${id}/`));
  // Asks the browser not to clear this site's storage when the device runs low.
  navigator.storage?.persist?.().catch(() => {});
}

export async function takeVisit(visit) {
  await keepRecords(visit.slot.project, await ask(`visits/${visit.id}/`));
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

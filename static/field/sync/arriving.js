// Coming to the screen by a link from the other pages, which showed the server's latest.

import { setLastUser } from "../store/memory.js";
import { get } from "../store/rows.js";
import { surveyOf, surveys } from "../store/surveys.js";
import { takeSurvey, takeVisitAndSurvey } from "./download.js";
import { whoIsSignedIn } from "./server.js";

// After this, what the device holds will do.
const PATIENCE_MS = 4000;

const briefly = (work) =>
  Promise.race([work.catch(() => {}), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);

// Someone who has just signed in must not be given the queue of the device's last user.
export async function noteWhoArrives() {
  if (location.search !== "?arriving") return;
  history.replaceState(null, "", location.pathname + location.hash);
  await briefly(whoIsSignedIn().then(({ username }) => setLastUser(username)));
}

// A site or a pass that was added a moment ago must be there before anything is typed.
export async function renewWhatIsOpened() {
  const [screen, id] = location.hash.slice(2).split("/");
  if (performance.getEntriesByType("navigation")[0]?.type === "reload") return;
  if (screen === "new-visit" && surveys.has(id)) await briefly(takeSurvey(id));
  if (["visit", "sheet"].includes(screen) && surveyOf(get(id))) await briefly(takeVisitAndSurvey(id, true));
}

// The surveys on this device, and those that can be taken offline.

import { dateInWords } from "../rules/dates.js";
import { describe, listed } from "../rules/words.js";
import { ledger } from "../store/ledger.js";
import { recall } from "../store/memory.js";
import { get } from "../store/rows.js";
import { surveys } from "../store/surveys.js";
import { isClosed, listSurveys, whyNot } from "../sync/download.js";
import { release } from "../sync/release.js";
import { badge, card, h, item, list, notice } from "../ui/dom.js";
import { redrawSoon } from "../ui/router.js";
import { signInAddress } from "../ui/status.js";
import { returnedCard } from "./returned.js";

export function offlineNotice() {
  const lasting = "Entry still works with no signal while this page stays open, and what you enter is kept.";
  const texts = {
    insecure: `This address is not https, so with no signal this page cannot be reopened or reloaded. GPS and installing will not work either. ${lasting}`,
    failed: `This browser has not kept the field screen, so it cannot be reopened with no signal. Reload with signal; if this stays, check that the device trusts the server's certificate and has free space. ${lasting}`,
    preparing: "Keeping this screen on the device. Stay connected for a moment.",
  };
  return release.offline !== "ready" && notice("warning", texts[release.offline]);
}

export const closedNotice = ({ id }) =>
  isClosed(id) &&
  notice(
    "error",
    "You can no longer enter records in this survey: it was deleted, or your role in its project has ended. Ask the project's manager. Unsent records stay here; tap the top corner to save them to a file.",
  );

function surveyItem(survey) {
  const detail = listed(
    survey.project_name,
    survey.design_name.toLowerCase(),
    `from ${dateInWords(survey.start_date)}`,
  );
  return item(
    `#/survey/${survey.id}`,
    survey.name,
    detail,
    isClosed(survey.id) && badge("Closed to you", "bad"),
  );
}

export function homeScreen() {
  let offered = null;
  let trouble = "";
  listSurveys()
    .then(
      (all) => (offered = all),
      (error) => (trouble = whyNot(error)),
    )
    .then(redrawSoon);

  const draw = () => {
    const last = get(recall("last visit"));
    const others = (offered ?? []).filter(({ id }) => !surveys.has(id));
    const none = surveys.size
      ? "There is no other survey."
      : "There is no survey yet. A biologist makes one.";
    return [
      offlineNotice(),
      returnedCard(),
      h(
        "p.who",
        h("span", "Entering as ", h("strong", recall("name") ?? ledger.user)),
        h("a", { href: signInAddress() }, "Not you?"),
      ),
      last?.deleted === false &&
        surveys.has(last.survey) &&
        card("Carry on", list([item(`#/visit/${last.id}`, describe(last))])),
      surveys.size > 0 && card("On this device", list([...surveys.values()].map(surveyItem))),
      card(
        "Take a survey offline",
        list(others.map(surveyItem)) || h("p", trouble || (offered ? none : "Looking…")),
      ),
      h(
        "p.help",
        "To open this screen like an app, choose Install or Add to Home Screen in the browser's menu.",
      ),
      h("p.quiet-links", h("a", { href: "/?projects" }, "Your projects, account and signing out")),
    ];
  };
  return { title: "Field screen", back: "/", draw };
}

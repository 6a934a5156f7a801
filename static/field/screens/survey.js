// A survey's visits, taking it offline, and starting a visit.

import { dateInWords, today } from "../rules/dates.js";
import { describe } from "../rules/words.js";
import { add, commit } from "../store/edits.js";
import { ledger } from "../store/ledger.js";
import { recall, remember } from "../store/memory.js";
import { get, partsOf } from "../store/rows.js";
import { forgetSurvey, rowsOfSurvey, surveys } from "../store/surveys.js";
import { VISIT } from "../store/types.js";
import { checkAccess, isClosed, takeSurvey, whyNot } from "../sync/download.js";
import { release } from "../sync/release.js";
import { actions, button, card, confirmed, h, item, linkButton, list, notice } from "../ui/dom.js";
import { form } from "../ui/form.js";
import { go, redrawSoon, show } from "../ui/router.js";
import { closedNotice, offlineNotice } from "./home.js";
import { layOut, fieldsFor } from "./layouts.js";
import { statusBadge } from "./visit.js";

const FRESH_MS = 60_000;

export function takingScreen(id) {
  let trouble = "";
  const address = location.hash;
  takeSurvey(id).then(
    () => location.hash === address && show(),
    (error) => {
      trouble = whyNot(error);
      redrawSoon();
    },
  );
  const failed = () => [
    notice("warning", `This survey is not on this device. ${trouble}`),
    actions(button("Try again", show)),
  ];
  return {
    title: "Survey",
    back: "#/",
    draw: () => (trouble ? failed() : h("p", "Taking the survey offline…")),
  };
}

export function surveyScreen({ id, name, project_name, taken_at }) {
  let state = "";
  const refresh = async () => {
    state = "Fetching the latest…";
    redrawSoon();
    state = await takeSurvey(id).then(() => "", whyNot);
    redrawSoon();
    if (state || isClosed(id)) checkAccess();
  };
  const forget = () => {
    if (!rowsOfSurvey(id).some((row) => ledger.unsent.has(row.id))) {
      const leave = () => forgetSurvey(surveys.get(id)).then(() => go("#/"));
      return confirmed("Remove this survey from this device? It stays on the server.", "Remove", leave);
    }
    state = "It has unsent records, so it stays on this device until they are sent.";
    return redrawSoon();
  };
  if (Date.now() - taken_at > FRESH_MS) refresh();
  else checkAccess();

  const draw = () => {
    const survey = surveys.get(id);
    if (!survey) return [];
    const visits = partsOf(id, VISIT).filter(({ purpose }) => purpose !== "inventory");
    visits.reverse().sort((a, b) => b.date.localeCompare(a.date));
    const visitItem = (visit) =>
      item(
        `#/visit/${visit.id}`,
        get(visit.site)?.name ?? "Visit",
        dateInWords(visit.date),
        statusBadge(visit),
      );
    const fetched = new Date(survey.taken_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    return [
      offlineNotice(),
      closedNotice(survey) ||
        (release.offline === "ready" && notice("success", "Ready to work with no signal.")),
      survey.simulated && h("p.help", "Simulated data. These rivers and fish are made up."),
      !isClosed(id) &&
        actions(
          linkButton("New visit", `#/new-visit/${id}`, "primary"),
          linkButton("Habitat units", `#/inventory/${id}`),
        ),
      card("Visits", list(visits.map(visitItem)) || h("p", "None yet. Start one with New visit.")),
      card(
        "On this device",
        h("p", { role: "status" }, `Sites, species and tags are as of ${fetched}. ${state}`),
        actions(button("Fetch the latest", refresh), button("Remove from this device", forget)),
      ),
    ];
  };
  return { title: name, detail: project_name, back: "#/", draw };
}

export const visitCarriedOver = (survey) => ({
  survey: survey.id,
  date: today(survey),
  ...recall(`crew ${survey.id}`),
});

export function newVisitScreen(survey) {
  const back = `#/survey/${survey.id}`;
  // For a past survey, today is surely the wrong day.
  const isOver = survey.end_date && survey.end_date < today(survey);
  const fields = fieldsFor(VISIT, { ...visitCarriedOver(survey), ...(isOver && { date: null }) }, survey);
  const save = () => {
    const values = fields.all();
    const added = add(VISIT, { project: survey.project }, values);
    commit(added);
    remember(`crew ${survey.id}`, { crew: values.crew, permit: values.permit });
    return added.id;
  };
  const advise = () => {
    const { site, date } = fields.peek();
    const twin = partsOf(survey.id, VISIT).find(
      (one) => one.site === site && one.date === date && one.purpose !== "inventory",
    );
    return [
      twin && `There is a visit already: ${describe(twin)}.`,
      date > today(survey) && "This date is in the future.",
    ];
  };
  const about = { draft: `new visit ${survey.id}`, label: "Start visit", save, advise };
  const { node } = form(
    { ...about, done: (id) => go(`#/visit/${id}`), cancel: () => go(back) },
    layOut(fields),
  );
  return { title: "New visit", detail: survey.name, back, node };
}

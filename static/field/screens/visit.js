// One visit: its tally, its passes, and the way to all else that is entered there.

import { dateInWords } from "../rules/dates.js";
import { depletionOf } from "../rules/depletion.js";
import {
  addLane,
  addPass,
  catchOf,
  designOf,
  familyOf,
  nextNumber,
  nextSettings,
  nounOf,
  passesOf,
  sumOf,
} from "../rules/passes.js";
import { ruleFor } from "../rules/protocol.js";
import { recapturesOf } from "../rules/recaptures.js";
import { findingsOf } from "../rules/review.js";
import { measure } from "../rules/units.js";
import { counted, describe, listed } from "../rules/words.js";
import { add, commit, restore, withParts, within } from "../store/edits.js";
import { remember } from "../store/memory.js";
import { allOf, get, isOnServer, partsOf } from "../store/rows.js";
import * as types from "../store/types.js";
import { checkAccess, takeVisit } from "../sync/download.js";
import { actions, badge, button, card, h, item, linkButton, list, notice, sheet } from "../ui/dom.js";
import { approvedNotice } from "./approved.js";
import { depletionPanel, recapturePanel } from "./estimates.js";
import { closedNotice } from "./home.js";
import { calibrationCard } from "./inventory.js";
import { photographsCard } from "./photographs.js";
import { siteCard } from "./site.js";
import { tallyTable } from "./tally.js";

export function statusOf(visit) {
  const status = visit.status ?? "draft";
  return status === "draft" && partsOf(visit.id, types.SUBMISSION).length ? "submitted" : status;
}

export function statusBadge(visit) {
  const status = statusOf(visit);
  return status === "draft" && visit.review_comment ? badge("Sent back", "bad") : badge(status, status);
}

export const submission = (visit) => add(types.SUBMISSION, within(visit), { visit: visit.id });

export { approvedNotice };

export const isEmpty = ({ id }) =>
  ![types.PASS, types.REDD_SIGHTING, types.CARCASS_SIGHTING].some((type) => partsOf(id, type).length);

const isDepleted = (depletion) => depletion?.passes > 1 && !depletion.more;

function start(pass, ...changes) {
  commit(pass, changes);
  location.hash = `#/pass/${pass.id}`;
}

function passItem(pass) {
  const open = pass.status === "open";
  const effort = listed(
    pass.seconds !== null && `${pass.seconds} s`,
    pass.effort_hours !== null && `${pass.effort_hours} h`,
  );
  const status = badge(types.choiceLabel(types.PASS, "status", pass.status), open ? "caution" : "plain");
  return item(`#/pass/${pass.id}`, describe(pass), listed(`${sumOf(catchOf(pass))} fish`, effort), status);
}

function passCard(visit, depletion) {
  const { id } = visit;
  const passes = passesOf(visit);
  const { gear } = nextSettings(visit);
  const last = passes.filter((pass) => pass.gear === gear).at(-1);
  const isNext =
    !passes.some(({ status }) => status === "open") && !isDepleted(depletion) && familyOf(gear) !== "look";

  return card(
    familyOf(gear) === "look" ? "Live fish" : "Fish",
    passes.some((pass) => catchOf(pass).length) && tallyTable(passes),
    depletionPanel(depletion),
    recapturePanel(recapturesOf(visit)),
    list(passes.map(passItem)),
    actions(
      button(
        `Start ${nounOf(gear)} ${nextNumber(visit, gear)}`,
        () => start(addPass(get(id))),
        isNext ? "primary" : "",
      ),
      last &&
        familyOf(gear) === "dive" &&
        button(`Another diver in dive ${last.number}`, () => start(...addLane(get(id)))),
      linkButton("Other gear or settings", `#/new-pass/${id}`),
    ),
  );
}

// Redds or carcasses that the survey has found stay within reach, whatever its rule.
function isOffered(type, survey, design) {
  const usual = ["redd", "carcass"].includes(design) ? "shown" : "hidden";
  const isOfSurvey = ({ visit }) => get(visit)?.survey === survey.id;
  return (ruleFor(survey, type) ?? usual) === "shown" || allOf(type, survey.project).some(isOfSurvey);
}

function spawningCard({ id }, survey, design) {
  const carcasses = partsOf(id, types.CARCASS_SIGHTING).map(
    (sighting) => get(sighting.carcass) ?? { count: 1 },
  );
  const items = [
    isOffered(types.REDD, survey, design) &&
      item(
        `#/redds/${id}`,
        "Redds",
        `${partsOf(id, types.REDD).length} new, ${partsOf(id, types.REDD_SIGHTING).length} seen in all`,
      ),
    isOffered(types.CARCASS, survey, design) &&
      item(`#/carcasses/${id}`, "Carcasses", `${sumOf(carcasses)} handled`),
  ].filter(Boolean);
  return items.length > 0 && card("", list(design === "carcass" ? items.reverse() : items));
}

function conditionsCard(visit, survey) {
  const facts = listed(
    measure("length_m", visit.length_m, survey),
    visit.widths_m.length > 0 && counted(visit.widths_m.length, "width"),
    measure("water_temperature_c", visit.water_temperature_c, survey),
    visit.conductivity_us_cm !== null && `${visit.conductivity_us_cm} µS/cm`,
    visit.crew,
    visit.cancelled_because && `cancelled: ${visit.cancelled_because}`,
  );
  return card("", list([item(`#/edit/${visit.id}`, "Site and conditions", facts || "Nothing noted yet")]));
}

function submit(visit, survey) {
  if (findingsOf(visit, survey).length) location.hash = `#/check/${visit.id}`;
  else commit(submission(visit));
}

function findingsCard(visit, survey) {
  const isUnderWay = passesOf(visit).some(({ status }) => status === "open");
  const findings = findingsOf(visit, survey).filter(({ flags }) => flags || !isUnderWay);
  const title = `${counted(findings.length, "thing")} to check`;
  return (
    findings.length > 0 &&
    h("section.card.to-check", list([item(`#/check/${visit.id}`, title, findings[0].text)]))
  );
}

// Those that were removed by themselves, and not along with what they belong to.
function removedRows(visit) {
  const isOwn = (row) => types.TYPES[row.type].links.every((name) => !get(row[name])?.deleted);
  return withParts(visit, () => true).filter(
    (row) => row.deleted && row.type !== types.SUBMISSION && isOwn(row),
  );
}

function showRemoved(visit) {
  sheet("Removed rows", (close) => {
    const putBack = (id) => {
      commit(restore(get(id)));
      close();
    };
    const line = (row) =>
      h(
        "li.item",
        h("span", describe(row)),
        button("Put back", () => putBack(row.id)),
      );
    return list(removedRows(visit).reverse().map(line));
  });
}

function ending(visit, survey, depletion) {
  const { id } = visit;
  const isDraft = statusOf(visit) === "draft";
  const removed = removedRows(visit).length;
  return actions(
    isDraft && isEmpty(visit) && !visit.cancelled_because
      ? linkButton("Nothing found", `#/check/${id}/nothing`)
      : isDraft &&
          button("Submit for review", () => submit(get(id), survey), isDepleted(depletion) ? "primary" : ""),
    removed > 0 && button(`Removed rows (${removed})`, () => showRemoved(get(id))),
  );
}

export function visitScreen(opened, survey) {
  const { id } = opened;
  remember("last visit", id);
  // With no signal, what the device holds will do.
  if (isOnServer(opened)) takeVisit(opened).catch(checkAccess);

  const draw = () => {
    const visit = get(id);
    if (visit.deleted) return notice("warning", "This visit has been deleted.");
    const design = designOf(visit);
    const status = statusOf(visit);
    const depletion = depletionOf(visit);
    const cards = [passCard(visit, depletion), spawningCard(visit, survey, design)];
    return [
      closedNotice(survey),
      approvedNotice(visit),
      status === "submitted" && notice("success", "Submitted for review. You can still correct it."),
      status === "draft" && visit.review_comment && notice("warning", `Sent back: ${visit.review_comment}`),
      isEmpty(visit) && siteCard(visit, survey),
      conditionsCard(visit, survey),
      calibrationCard(visit, survey),
      ["redd", "carcass"].includes(design) ? cards.reverse() : cards,
      status !== "approved" && !isEmpty(visit) && findingsCard(visit, survey),
      ending(visit, survey, depletion),
      photographsCard(visit, visit),
      !isEmpty(visit) && siteCard(visit, survey),
    ];
  };
  return {
    title: get(opened.site)?.name ?? "Visit",
    detail: dateInWords(opened.date),
    back: `#/survey/${survey.id}`,
    draw,
  };
}

// One visit: its tally, its passes, and the way to all else that is entered there.

import { dateInWords } from "../rules/dates.js";
import {
  addLane,
  addPass,
  catchOf,
  depletionAdvice,
  designOf,
  familyOf,
  nextNumber,
  nextSettings,
  nounOf,
  passesOf,
  sumOf,
} from "../rules/passes.js";
import { measure } from "../rules/units.js";
import { counted, describe, listed } from "../rules/words.js";
import { add, commit, restore, withParts, within } from "../store/edits.js";
import { remember } from "../store/memory.js";
import { get, isOnServer, partsOf } from "../store/rows.js";
import * as types from "../store/types.js";
import { takeVisit } from "../sync/download.js";
import {
  actions,
  badge,
  button,
  card,
  confirmed,
  h,
  item,
  linkButton,
  list,
  notice,
  sheet,
} from "../ui/dom.js";
import { approvedNotice } from "./approved.js";
import { calibrationCard } from "./inventory.js";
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

function passCard(visit) {
  const { id } = visit;
  const passes = passesOf(visit);
  const { gear } = nextSettings(visit);
  const advice = depletionAdvice(visit);
  const last = passes.findLast((pass) => pass.gear === gear);
  const isNext =
    !passes.some(({ status }) => status === "open") && advice?.more !== false && familyOf(gear) !== "look";

  return card(
    familyOf(gear) === "look" ? "Live fish" : "Fish",
    passes.some((pass) => catchOf(pass).length) && tallyTable(passes),
    advice && notice(advice.more ? "warning" : "success", advice.text),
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

function spawningCard({ id }, first) {
  const carcasses = partsOf(id, types.CARCASS_SIGHTING).map(
    (sighting) => get(sighting.carcass) ?? { count: 1 },
  );
  const items = [
    item(
      `#/redds/${id}`,
      "Redds",
      `${partsOf(id, types.REDD).length} new, ${partsOf(id, types.REDD_SIGHTING).length} seen in all`,
    ),
    item(`#/carcasses/${id}`, "Carcasses", `${sumOf(carcasses)} handled`),
  ];
  return card("", list(first === "carcass" ? items.reverse() : items));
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

function submit(visit) {
  const open = passesOf(visit).find(({ status }) => status === "open");
  const send = () => commit(submission(visit));
  return open
    ? confirmed(`${describe(open)} is still open, so it counts in no estimate.`, "Submit anyway", send)
    : send();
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

function ending(visit) {
  const { id } = visit;
  const isDraft = statusOf(visit) === "draft";
  const isEmpty = ![types.PASS, types.REDD_SIGHTING, types.CARCASS_SIGHTING].some(
    (type) => partsOf(id, type).length,
  );
  const nothingFound = () =>
    commit(addPass(get(id), { status: "completed", start_time: null }), submission(get(id)));
  const removed = removedRows(visit).length;
  return actions(
    isDraft && isEmpty && !visit.cancelled_because
      ? button("Nothing found", nothingFound)
      : isDraft &&
          button(
            "Submit for review",
            () => submit(get(id)),
            depletionAdvice(visit)?.more === false ? "primary" : "",
          ),
    removed > 0 && button(`Removed rows (${removed})`, () => showRemoved(get(id))),
  );
}

export function visitScreen(opened, survey) {
  const { id } = opened;
  remember("last visit", id);
  // With no signal, what the device holds will do.
  if (isOnServer(opened)) takeVisit(opened).catch(() => {});

  const draw = () => {
    const visit = get(id);
    if (visit.deleted) return notice("warning", "This visit has been deleted.");
    const design = designOf(visit);
    const status = statusOf(visit);
    const cards = [passCard(visit), spawningCard(visit, design)];
    return [
      approvedNotice(visit),
      status === "submitted" && notice("success", "Submitted for review. You can still correct it."),
      status === "draft" && visit.review_comment && notice("warning", `Sent back: ${visit.review_comment}`),
      conditionsCard(visit, survey),
      calibrationCard(visit, survey),
      ["redd", "carcass"].includes(design) ? cards.reverse() : cards,
      ending(visit),
    ];
  };
  return {
    title: get(opened.site)?.name ?? "Visit",
    detail: dateInWords(opened.date),
    back: `#/survey/${survey.id}`,
    draw,
  };
}

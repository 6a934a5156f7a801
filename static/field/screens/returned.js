// The visits that a biologist has sent back to this user, as the server last listed them.

import { dateInWords } from "../rules/dates.js";
import { counted } from "../rules/words.js";
import { recall } from "../store/memory.js";
import { get, partsOf } from "../store/rows.js";
import { SUBMISSION } from "../store/types.js";
import { h, item, list } from "../ui/dom.js";

// The device may know better than the list: the visit has been submitted again, or removed.
function isStillReturned({ id, version }) {
  const visit = get(id);
  if (!visit || visit.slot.record?.version < version) return true;
  return visit.status === "draft" && !visit.deleted && !partsOf(id, SUBMISSION).length;
}

export function returnedCard() {
  const visits = (recall("returned") ?? []).filter(isStillReturned);
  const line = ({ id, site, date, comment }) =>
    item(`#/visit/${id}`, `${site}, ${dateInWords(date)}`, comment);
  return (
    visits.length > 0 &&
    h(
      "section.card.returned",
      h("h2", `${counted(visits.length, "visit")} sent back to you`),
      list(visits.map(line)),
    )
  );
}

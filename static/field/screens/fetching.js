// A visit that is opened by its address, and is not on this device yet.

import { takeVisitAndSurvey, whyNot } from "../sync/download.js";
import { actions, button, h, notice } from "../ui/dom.js";
import { redrawSoon, show } from "../ui/router.js";

export function fetchingScreen(id) {
  let trouble = "";
  const address = location.hash;
  takeVisitAndSurvey(id).then(
    () => location.hash === address && show(),
    (error) => {
      trouble = whyNot(error);
      redrawSoon();
    },
  );
  const failed = () => [
    notice("warning", `This visit is not on this device. ${trouble}`),
    actions(button("Try again", show)),
  ];
  return { title: "Visit", back: "#/", draw: () => (trouble ? failed() : h("p", "Opening the visit…")) };
}

import { screenFor } from "./screens/routes.js";
import { latestUser } from "./store/database.js";
import { ledger, onChange, openLedger } from "./store/ledger.js";
import { lastUser, setLastUser } from "./store/memory.js";
import { pictureChanges, readPictures } from "./store/pictures.js";
import { openSurveys } from "./store/surveys.js";
import { noteWhoArrives, renewWhatIsOpened } from "./sync/arriving.js";
import { startSendingPictures } from "./sync/pictures.js";
import { install, release } from "./sync/release.js";
import { startSending } from "./sync/sender.js";
import { connection, whoIsSignedIn } from "./sync/server.js";
import { fill, notice } from "./ui/dom.js";
import { redrawSoon, startRouter } from "./ui/router.js";
import { signInAddress } from "./ui/status.js";

const stop = (text) => fill(document.querySelector("#screen"), notice("error", text));

async function start() {
  install();
  await noteWhoArrives();
  let user = lastUser();
  const signedOut = user === "";
  try {
    user ||= (await whoIsSignedIn()).username;
  } catch (failure) {
    // A browser that is killed may lose its latest localStorage, though never a stored record.
    if (!signedOut) user = await latestUser().catch(() => null);
    if (!user && failure.code === "not-signed-in") return location.replace(signInAddress());
    if (signedOut)
      return stop("You have signed out. Sign in where there is signal. Records on this device are kept.");
    if (!user)
      return stop(
        "The server cannot be reached. Sign in once where there is signal, and take a survey offline.",
      );
  }
  setLastUser(user);
  try {
    await openLedger(user);
    await openSurveys();
  } catch (error) {
    if (error.name === "VersionError") {
      return stop(
        "A newer field screen has been used here. Close its other tabs, and reload with signal. No record is lost.",
      );
    }
    return stop(
      `This browser will not store records (${error.name}). Free some space, leave private browsing, and reload.`,
    );
  }
  addEventListener("storage", () => lastUser() === "" && !ledger.unwritten.length && location.reload());
  await renewWhatIsOpened();
  // Fish can be entered even if pictures cannot be stored.
  await readPictures().catch(() => {});
  onChange(redrawSoon);
  pictureChanges.addEventListener("change", redrawSoon);
  connection.addEventListener("change", redrawSoon);
  release.addEventListener("change", redrawSoon);
  startRouter(screenFor);
  startSendingPictures();
  return startSending();
}

start();

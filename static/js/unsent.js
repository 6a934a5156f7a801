// On the home page: how many of this user's field records are still only on this device.

import { unsentOfEveryone } from "../field/store/database.js";

const notice = document.querySelector("#unsent");
// Storage may be refused, as in a private window. Then nothing can be waiting in it.
const slots = await unsentOfEveryone().catch(() => []);
const count = slots.filter((slot) => slot.user === notice.dataset.user).length;
notice.firstElementChild.textContent = `${count} field record${count === 1 ? " is" : "s are"} on this device and not sent yet.`;
notice.hidden = count === 0;

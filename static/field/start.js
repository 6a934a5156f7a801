// Starts the field screen, if this browser can run it. If not, says so, and offers what it holds as a file.
// Any browser must be able to read this, so it is ES5, and imports nothing.

(function () {
  var app = document.querySelector("[data-app]").getAttribute("data-app");
  var main = document.getElementById("screen");
  var oldest = main.querySelector("#oldest");

  function canRun() {
    try {
      return Boolean(
        "noModule" in document.createElement("script") &&
        window.indexedDB &&
        window.fetch &&
        window.AbortController &&
        window.BroadcastChannel &&
        window.reportError &&
        window.HTMLDialogElement.prototype.showModal &&
        Object.hasOwn &&
        [].at &&
        CSS.supports("selector(:has(a))") &&
        CSS.supports("height", "1dvh")
      );
    } catch (error) {
      return false;
    }
  }

  function append(tag, className, text) {
    var node = main.appendChild(document.createElement(tag));
    node.className = className;
    node.textContent = text;
    return node;
  }

  // As `inSendingOrder` and `entryOf` of store/slots.js. A test holds the two together.
  function entriesOf(slots) {
    var types = JSON.parse(document.getElementById("record-types").textContent).map(function (one) {
      return one.type;
    });
    function place(slot) {
      var rank = Math.max(0, types.indexOf(slot.type));
      if (slot.type === "submission") return 1000;
      return slot.steps[slot.steps.length - 1].action === "delete" ? 500 - rank : rank;
    }
    slots.sort(function (a, b) {
      return place(a) - place(b) || a.at - b.at;
    });
    return slots.map(function (slot) {
      return {
        format: slot.format,
        type: slot.type,
        id: slot.id,
        project: slot.project,
        visit: slot.visit || null,
        version: slot.base,
        steps: slot.steps,
      };
    });
  }

  function offerFile(user, slots) {
    var savedAt = new Date().toISOString();
    var content = { kind: "fishproj-unsent-records", format: 1, user: user, saved_at: savedAt };
    content.entries = entriesOf(slots);
    var count = slots.length + (slots.length === 1 ? " unsent record" : " unsent records");
    var next = "Save the file. In a newer browser, sign in as that user, tap the top corner and send it.";
    append("p", "", user + " has " + count + " here. " + next);
    var link = append("p", "", "").appendChild(document.createElement("a"));
    link.className = "button primary";
    link.textContent = "Save to a file";
    link.href = URL.createObjectURL(new Blob([JSON.stringify(content)], { type: "application/json" }));
    link.download = "fishproj-unsent-" + user + "-" + savedAt.slice(0, 19).replace(/[T:]/g, "-") + ".json";
  }

  function offerFiles() {
    var byUser = Object.create(null);
    var isNew = false;
    var opening = indexedDB.open("fishproj-field");
    function done() {
      var users = Object.keys(byUser);
      if (!users.length) append("p", "", "No unsent record is kept in this browser.");
      users.forEach(function (user) {
        offerFile(user, byUser[user]);
      });
    }
    function failed() {
      append("p", "", "Its storage cannot be read. If records were entered here, do not clear its data.");
    }
    // An empty database of this name would keep the screen from making its own, once the browser is updated.
    opening.onupgradeneeded = function () {
      isNew = true;
      opening.transaction.abort();
    };
    opening.onerror = function () {
      (isNew ? done : failed)();
    };
    opening.onsuccess = function () {
      var reading = opening.result.transaction("slots").objectStore("slots").index("unsentBy").openCursor();
      reading.onerror = failed;
      reading.onsuccess = function () {
        var cursor = reading.result;
        if (!cursor) {
          opening.result.close();
          return done();
        }
        (byUser[cursor.value.user] = byUser[cursor.value.user] || []).push(cursor.value);
        cursor.continue();
      };
    };
  }

  if (canRun()) {
    var script = document.createElement("script");
    script.type = "module";
    script.src = app;
    document.head.appendChild(script);
  } else {
    var needed = oldest.textContent;
    main.textContent = "";
    append("div", "notice error", "This browser cannot run the field screen, so enter no fish here.");
    append("p", "", "It needs " + needed + ", with storage allowed. Update this one, or use another.");
    if (window.indexedDB) offerFiles();
  }
})();

// The person with the phone is watching the fish, so the screen also speaks by a flash of colour, a buzz and a
// tone. Only the flash is sure: an iPhone cannot buzz, and may be muted.

const FLASH_MS = 700;

let audio;
let flashing;

function flash(kind) {
  const root = document.documentElement;
  root.dataset.signal = kind;
  clearTimeout(flashing);
  flashing = setTimeout(() => delete root.dataset.signal, FLASH_MS);
}

function tone(hertz, seconds) {
  try {
    // Locking an iPhone stops its audio, and resuming that may fail in silence.
    if (audio && audio.state !== "running") {
      audio.close().catch(() => {});
      audio = null;
    }
    audio ??= new AudioContext();
    const source = new OscillatorNode(audio, { frequency: hertz, type: "square" });
    source.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
    source.start();
    source.stop(audio.currentTime + seconds);
  } catch {
    // The message is on the screen all the same.
  }
}

export function signalSaved() {
  flash("saved");
  navigator.vibrate?.(25);
}

export function signalFlag() {
  flash("flag");
  navigator.vibrate?.([80, 60, 80]);
  tone(880, 0.15);
}

export function signalNotSaved() {
  flash("not-saved");
  navigator.vibrate?.(400);
  tone(220, 0.4);
}

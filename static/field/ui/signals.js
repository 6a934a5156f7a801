// The person with the phone is watching the fish, so the screen also speaks by buzz and tone.

let audio;

function tone(hertz, seconds) {
  try {
    audio ??= new AudioContext();
    const source = new OscillatorNode(audio, { frequency: hertz, type: "square" });
    source.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
    source.start();
    source.stop(audio.currentTime + seconds);
  } catch {
    // The message is on the screen all the same.
  }
}

export const signalSaved = () => navigator.vibrate?.(25);

export function signalFlag() {
  navigator.vibrate?.([80, 60, 80]);
  tone(880, 0.15);
}

export function signalNotSaved() {
  navigator.vibrate?.(400);
  tone(220, 0.4);
}

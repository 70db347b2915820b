// λ: its slider, play, step and reset. The server sends every stop at once, so moving asks for nothing.
import { nearestIndex, typed } from "./controls.js";
import { byId, el, fill, onAction, prefersStillness } from "./dom.js";
import { handlers } from "./header.js";
import { app, onSettings, set, settings } from "./settings.js";

const SWEEP_MS = 7000;
const SAME = 1e-4;

export class Transport {
  #stops = [0];
  #playing = null;
  #slider;
  #box;

  /** `forwards` is the way that play goes: −1 or +1. */
  constructor(forwards) {
    this.forwards = forwards;
    handlers.play = () => (this.#playing ? this.pause() : this.#play());
    handlers.step = (by) => this.goTo(this.#next(by));
    onAction("play", handlers.play);
    onAction("step", ({ by }) => handlers.step(Number(by)));
    onAction("reset", () => this.goTo(0));
    const named = { "aria-label": app.schema.lam.label };
    this.#slider = el("input", {
      ...named,
      type: "range",
      max: 0,
      oninput: () => this.goTo(this.#stops[this.#slider.value]),
    });
    this.#box = el("input", {
      ...named,
      class: "field",
      autocomplete: "off",
      onfocus: () => this.pause(),
      onchange: () => typed("lam", this.#box.value),
    });
    fill("lam-track", this.#slider);
    fill("lam-box", this.#box);
    onSettings((changed) => (!changed.length || changed.includes("lam")) && this.#show());
  }

  set stops(stops) {
    this.#stops = stops;
    Object.assign(this.#slider, { max: stops.length - 1, disabled: stops.length < 2 });
    this.#show();
  }

  #show() {
    this.#slider.value = this.index;
    this.#slider.ariaValueText = this.#box.value = Number(settings.lam.toPrecision(5));
  }

  /** λ, kept within the stops. */
  get lam() {
    return Math.min(Math.max(settings.lam, this.#stops[0]), this.#stops.at(-1));
  }

  get index() {
    return nearestIndex(this.#stops, settings.lam);
  }

  /** Whether λ is at a stop. If not, only the server knows the exact result. */
  get atStop() {
    return Math.abs(this.#stops[this.index] - this.lam) < SAME;
  }

  get outOfRange() {
    return Math.abs(settings.lam - this.lam) >= SAME;
  }

  /** `changes` are other settings to change at the same moment. */
  goTo(lam, changes = {}) {
    this.pause();
    set({ ...changes, lam: rounded(lam) });
  }

  goNear(lam) {
    this.goTo(this.#stops[nearestIndex(this.#stops, lam)]);
  }

  pause() {
    clearInterval(this.#playing);
    this.#showPlaying(null);
  }

  #showPlaying(timer) {
    this.#playing = timer;
    const play = byId("play");
    play.toggleAttribute("data-playing", timer !== null);
    play.ariaLabel = play.title = timer === null ? "Play" : "Pause";
  }

  #next(by) {
    const ahead = this.#stops.filter((stop) => (stop - this.lam) * by >= SAME);
    if (!ahead.length) return this.lam;
    return by > 0 ? ahead[Math.min(by, ahead.length) - 1] : ahead.at(Math.max(by, -ahead.length));
  }

  #play() {
    const atEnd = () => this.#next(this.forwards) === this.lam;
    if (atEnd()) set({ lam: rounded(this.#stops.at(this.forwards > 0 ? 0 : -1)) });
    // With reduced motion, a few still pictures stand in for the film.
    const stride = prefersStillness() ? Math.ceil(this.#stops.length / 8) : 1;
    const tick = () => {
      set({ lam: rounded(this.#next(this.forwards * stride)) });
      if (atEnd()) this.pause();
    };
    this.#showPlaying(setInterval(tick, Math.min(150, SWEEP_MS / this.#stops.length) * stride));
  }
}

const rounded = (lam) => Number(lam.toFixed(4));

/** Row `index` of a table that is held as one array for each column. */
export const rowOf = (columns, index) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[index]]));

// The connection to the gateway, and what is known of the rig.

import { address } from "./dom.js";
import { decode } from "./frames.js";
import { History } from "./history.js";

/** @import { Frame, Layout, Outcome } from "./frames.js" */
/** @import { Event as RigEvent, State, Status } from "./messages.js" */

const DRIFT = 1e-3; // the most by which two PCs' clocks run apart, in s/s
const EVENTS = 100;
const SILENCE = 8; // half seconds, after which a connection that looks open is replaced

export const now = () => performance.now() / 1000;

class Feed extends EventTarget {
  /** @type {string | null} The rig that the user asked for. */
  wanted = new URLSearchParams(location.search).get("rig") ?? sessionStorage.getItem("acvd.rig");
  /** @type {string | null} The rig that is shown. */
  rig = null;
  /** @type {Record<string, boolean>} Whether each rig on the broker is alive. */
  rigs = {};
  /** @type {string | null} The gateway's, with the broker. */
  problem = null;
  /** @type {Status | null} */
  status = null;
  /** @type {State | null} */
  state = null;
  /** @type {Layout | {problem: string} | null} */
  layout = null;
  /** @type {RigEvent[]} */
  events = [];
  history = new History();
  /** @type {(outcome: Outcome) => void} */
  onOutcome = () => {};
  /** @type {Partial<Record<Frame["kind"], number>>} Of the newest frames, on our clock. */
  #timestamps = {};
  /** @type {WebSocket | null} */
  #socket = null;
  #offset = Infinity; // our clock less the gateway's, over the quickest delivery
  #ticked = 0;
  #silent = 0;

  constructor() {
    super();
    this.#connect();
    setInterval(() => {
      // Counted in turns of this timer, so that a busy page is not taken for a dead connection.
      if (this.#socket?.readyState === WebSocket.CLOSED || ++this.#silent > SILENCE) this.#connect();
    }, 500);
  }

  /**
   * Seconds since the newest frame of a kind was fresh, counting time spent in any queue.
   * @param {"tick" | "status" | "state" | "samples"} kind
   */
  age(kind) {
    return now() - (this.#timestamps[kind] ?? -Infinity);
  }

  /**
   * Whether the frame could be sent.
   * @param {string} text
   */
  send(text) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return false;
    this.#socket.send(text);
    return true;
  }

  /** @param {string} rig */
  choose(rig) {
    this.wanted = this.rig = rig;
    sessionStorage.setItem("acvd.rig", rig);
    const url = new URL(location.href);
    url.searchParams.delete("rig"); // or a reload would go back to it
    history.replaceState(history.state, "", url);
    this.#forget();
    this.#connect();
    this.dispatchEvent(new Event("change"));
  }

  #forget() {
    this.status = this.state = this.layout = null;
    this.events = [];
    this.#timestamps = { tick: this.#timestamps.tick };
    this.history = new History();
  }

  #connect() {
    if (this.#socket) {
      this.#socket.onmessage = null;
      this.#socket.close();
    }
    const url = address("acvd/feed");
    url.protocol = url.protocol.replace("http", "ws");
    if (this.wanted) url.searchParams.set("rig", this.wanted);
    this.#silent = 0;
    this.#offset = Infinity;
    this.#socket = new WebSocket(url);
    this.#socket.binaryType = "arraybuffer";
    this.#socket.onmessage = ({ data }) => {
      this.#silent = 0;
      this.send("read");
      for (const frame of decode(data)) this.#receive(frame);
    };
  }

  /** @param {Frame} frame */
  #receive({ kind, timestamp, body }) {
    switch (kind) {
      case "outcome":
        this.onOutcome(body);
        return;
      case "tick":
        if (this.#offset === Infinity) this.#begin(body.rig);
        this.#offset = Math.min(this.#offset + DRIFT * (now() - this.#ticked), now() - timestamp);
        this.#ticked = now();
        [this.rig, this.rigs, this.problem] = [body.rig, body.rigs, body.problem];
        if (this.status) {
          this.wanted = body.rig; // once a rig has been shown, the page never moves to another by itself
          sessionStorage.setItem("acvd.rig", body.rig);
        }
        break;
      case "samples":
        this.history.add(body);
        break;
      case "status":
        this.status = body;
        break;
      case "state":
        this.state = body;
        break;
      case "layout":
        // It comes again with each connection. A new object would rebuild the controls, and so
        // lose a half-typed note and put the choice of one axis back to all of them.
        if (JSON.stringify(body) !== JSON.stringify(this.layout)) this.layout = body;
        break;
      case "log":
        this.events = body;
        break;
      case "event":
        this.events = [...this.events.slice(1 - EVENTS), body];
        break;
      case "restart":
        [this.events, this.history] = [[], new History()];
    }
    if (timestamp != null) this.#timestamps[kind] = timestamp + this.#offset;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {string} rig */
  #begin(rig) {
    if (rig !== this.rig) this.#forget();
    this.history = new History(); // the gateway sends its own again
    this.dispatchEvent(new Event("connected"));
  }
}

export const feed = new Feed();

/**
 * Call `paint` when a frame arrives, and as time passes without one. Returns a way to stop.
 * @param {() => void} paint
 */
export function follow(paint) {
  let request = 0;
  const schedule = () => {
    request ||= requestAnimationFrame(() => {
      request = 0;
      paint();
    });
  };
  const timer = setInterval(schedule, 200);
  feed.addEventListener("change", schedule);
  schedule();
  return () => {
    clearInterval(timer);
    cancelAnimationFrame(request);
    feed.removeEventListener("change", schedule);
  };
}

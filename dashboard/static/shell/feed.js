// The connection to the gateway, and what is known of the rig. gateway/frames.py is the other end.

import { address } from "./dom.js";
import { History } from "./history.js";

const DRIFT = 1e-3; // the most by which two PCs' clocks run apart, in s/s
const EVENTS = 100;
const SILENCE = 8; // half seconds, after which a connection that looks open is replaced

export const now = () => performance.now() / 1000;

class Feed extends EventTarget {
  rigs = {};
  rig = null;
  problem = null;
  #socket = null;
  #offset = Infinity; // our clock less the gateway's, over the quickest delivery
  #ticked = 0;
  #silent = 0;

  constructor() {
    super();
    this.#forget();
    this.wanted = new URLSearchParams(location.search).get("rig") ?? sessionStorage.getItem("acvd.rig");
    this.#connect();
    setInterval(() => {
      // Counted in turns of this timer, so that a busy page is not taken for a dead connection.
      if (this.#socket.readyState === WebSocket.CLOSED || ++this.#silent > SILENCE) this.#connect();
    }, 500);
  }

  /** Seconds since the newest frame of a kind was fresh, counting time spent in any queue. */
  age(kind) {
    return now() - (this.timestamps[kind] ?? -Infinity);
  }

  /** Whether the frame could be sent. */
  send(text) {
    const open = this.#socket.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(text);
    return open;
  }

  choose(rig) {
    this.wanted = this.rig = rig;
    sessionStorage.setItem("acvd.rig", rig);
    const url = new URL(location);
    url.searchParams.delete("rig"); // or a reload would go back to it
    history.replaceState(history.state, "", url);
    this.#forget();
    this.#connect();
    this.dispatchEvent(new Event("change"));
  }

  #forget() {
    Object.assign(this, { status: null, state: null, layout: null, events: [] });
    this.timestamps = { tick: this.timestamps?.tick };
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

  #receive({ kind, timestamp, body }) {
    if (kind === "tick") {
      if (this.#offset === Infinity) this.#begin(body.rig);
      this.#offset = Math.min(this.#offset + DRIFT * (now() - this.#ticked), now() - timestamp);
      this.#ticked = now();
      Object.assign(this, body);
      // Once a rig has been shown, the page never moves to another by itself.
      if (this.status) sessionStorage.setItem("acvd.rig", (this.wanted = this.rig));
    }
    if (timestamp != null) this.timestamps[kind] = timestamp + this.#offset;
    if (kind === "samples") this.history.add(body);
    else if (kind === "status" || kind === "state" || kind === "layout") this[kind] = body;
    else if (kind === "log") this.events = body;
    else if (kind === "event") this.events = [...this.events.slice(1 - EVENTS), body];
    else if (kind === "restart") Object.assign(this, { events: [], history: new History() });
    this.dispatchEvent(new CustomEvent(kind === "outcome" ? kind : "change", { detail: body }));
  }

  #begin(rig) {
    if (rig !== this.rig) this.#forget();
    this.history = new History(); // the gateway sends its own again
    this.dispatchEvent(new Event("connected"));
  }
}

function* decode(batch) {
  const [view, decoder] = [new DataView(batch), new TextDecoder()];
  for (let at = 0; at < batch.byteLength; ) {
    const [header, values] = [view.getUint32(at, true), view.getUint32(at + 4, true)];
    const frame = JSON.parse(decoder.decode(new Uint8Array(batch, at + 8, header)));
    if (values) frame.body.values = new Float32Array(batch, at + 8 + header, values / 4);
    at += 8 + header + values;
    yield frame;
  }
}

export const feed = new Feed();

/** Call `paint` when a frame arrives, and as time passes without one. Returns a way to stop. */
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

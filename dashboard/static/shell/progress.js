// An experiment's progress, in words.

import { capital, minutes } from "./dom.js";

/** @import { Progress } from "./messages.js" */

/** @type {Partial<Record<Progress["phase"], string>>} */
const PHASES = { waiting: "Waiting for the table", ending: "Recording the ring-down" };
const OUTCOMES = { completed: "Completed", aborted: "Aborted", fault: "Ended by a fault" };

/** @param {Progress | null | undefined} experiment */
export const isRunning = (experiment) => experiment != null && experiment.phase !== "ended";

/** @param {Progress} experiment */
export function describe({ phase, outcome, elapsed, duration, step, steps }) {
  const name = phase === "ended" ? (outcome ? OUTCOMES[outcome] : "Ended") : (PHASES[phase] ?? capital(phase));
  const timed = duration > 0 && (phase === "playing" || phase === "resting");
  const clock = timed ? ` ${minutes(elapsed)} of ${minutes(duration)}` : "";
  return name + clock + (steps > 1 ? `, step ${step} of ${steps}` : "");
}

/** @param {Progress} experiment */
export function fraction({ elapsed, duration, outcome }) {
  return outcome === "completed" ? 1 : duration > 0 ? Math.min(1, Math.max(0, elapsed / duration)) : 0;
}

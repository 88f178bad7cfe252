// Showing what a move costs while it is aimed, and making it when the order is dropped.
import { asSentence, say } from "./messages.js";
import { act, ask, state } from "./server.js";

const REST = 50; // milliseconds at one place, after which an estimate gives way to the exact cost
let wanted = null, isAsking = false;

const destination = ({ order, site, place }) => `${order} to ${site}, place ${place + 1}`;

// One question is out at a time. Places that the pointer passed meanwhile are never asked about.
export async function consider(move) {
  wanted = move;
  if (isAsking) return;
  isAsking = true;
  try {
    for (let asked; wanted && asked !== wanted;) {
      asked = wanted;
      if (await showCost(asked, true) && await rests(asked)) await showCost(asked, false);
    }
  } finally {
    isAsking = false;
  }
}

// Return whether it was only an estimate.
async function showCost(move, roughly) {
  const { breaks, text, rough } = await ask("price", { ...move, roughly });
  if (wanted) say(`${destination(move)}: ${text.map(asSentence).join(" ")}`, { bad: Boolean(breaks), lasting: true, closable: false });
  return rough;
}

async function rests(move) {
  const end = performance.now() + REST;
  while (wanted === move && performance.now() < end) await new Promise(resolve => setTimeout(resolve, 10));
  return wanted === move;
}

export function cancel() {
  wanted = null;
  say("");
}

export async function drop(move) {
  wanted = null;
  const { breaks, stays, text } = await ask("price", move);
  if (stays) return say("");
  if (!breaks) return make(move);
  const action = breaks === "goal" && ["Move it anyway", () => make({ ...move, anyway: true })];
  say(`Not moved. ${text.map(asSentence).join(" ")}`, { bad: true, action });
}

// A run that has ended meanwhile is a later step, which this button does not mean.
const undoIf = step => (state.undo === step ? act("undo") : say(""));

async function make(move) {
  await act("move", move);
  say(`Moved ${destination(move)}.`, { action: ["Undo", () => undoIf(`Move ${move.order}`)] });
}

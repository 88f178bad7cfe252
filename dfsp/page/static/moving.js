// Pricing a move while it is aimed, and making it when the order is dropped.
import { say } from "./messages.js";
import { act, ask } from "./server.js";

let wanted = null, isAsking = false;

const destination = ({ order, site, place }) => `${order} to ${site}, place ${place + 1}`;

// One question is out at a time. Places that the pointer passed meanwhile are never priced.
export async function consider(move) {
  wanted = move;
  if (isAsking) return;
  isAsking = true;
  try {
    for (let asked; wanted && asked !== wanted;) {
      asked = wanted;
      const { breaks, text } = await ask("price", asked);
      if (wanted) say(`${destination(asked)}: ${text.join(" ")}`, { bad: Boolean(breaks), lasting: true, closable: false });
    }
  } finally {
    isAsking = false;
  }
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
  say(`Not moved. ${text.join(" ")}`, { bad: true, action });
}

async function make(move) {
  await act("move", move);
  say(`Moved ${destination(move)}.`, { action: ["Undo", () => act("undo")] });
}

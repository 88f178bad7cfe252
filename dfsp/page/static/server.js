// Talking to the server, which holds all the state. Every view is drawn from its latest answer.
import { element } from "./dom.js";
import { say } from "./messages.js";

const GONE = "dfsp has stopped. Your work is saved: run dfsp serve again, and open the address that it prints";
const views = [];
let steps = Promise.resolve();

export let state = null;

export function onState(draw) {
  views.push(draw);
}

async function request(path, body) {
  const response = await fetch(path, body === undefined ? {} : { method: "POST", body }).catch(() => null);
  if (!response || response.status === 403) throw new Error(GONE);
  if (response.ok) return response;
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Error(isJson ? (await response.json()).error : await response.text());
}

// Steps are taken one at a time, so that their answers are drawn in order. The queue has a promise of
// its own, so a refusal that the caller does not catch stays unhandled, and main.js shows it.
async function update(path, body) {
  const earlier = steps;
  let done;
  steps = new Promise(resolve => (done = resolve));
  await earlier;
  document.body.classList.add("busy");
  try {
    state = await (await request(path, body)).json();
    for (const draw of views) draw(state);
    if (state.said) say(state.said, { lasting: !/^(Un|Re)done/.test(state.said), closable: true });
  } finally {
    document.body.classList.remove("busy");
    done();
  }
}

export const refresh = () => update("state");
export const stop = () => update("stop", "");

export function act(step, details = {}) {
  say("");
  return update(`do/${step}`, JSON.stringify(details));
}

// For a step that changes the data, after which a run's plan would be out of date anyway.
export async function actAtOnce(step, details) {
  if (state.solving) await stop();
  await act(step, details);
}

export const give = (things, instead_of = []) => actAtOnce("give", { things, instead_of });
export const remove = (...keys) => give([], keys);

export async function ask(question, details) {
  return (await request(`ask/${question}`, JSON.stringify(details))).json();
}

export async function upload(kind, file, site = "") {
  say("");
  if (file.size > state.largest_file) throw new Error(`${file.name} is above the limit of ${state.largest_file / 2 ** 20} MB`);
  await update(`upload/${kind}?${new URLSearchParams({ name: file.name, site })}`, file);
}

// It is fetched first, so that a refusal is shown here and not saved as the file.
export async function download(kind) {
  const response = await request(`download/${kind}`);
  const name = decodeURIComponent(response.headers.get("content-disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

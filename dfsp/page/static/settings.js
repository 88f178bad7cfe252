// What a file does not say: the form for it, and the buttons that lead to its fields.
import { button, byId, element, fill } from "./dom.js";
import { give, state } from "./server.js";

const form = byId("options");

function field([name, { label, example, choices }]) {
  const control = choices.length
    ? element("select", { name }, ["", ...choices].map(choice => new Option(choice === "jobs" ? "orders" : choice, choice)))
    : element("input", { name, placeholder: example && `e.g. ${example}` });
  return element("label", {}, label, control);
}

form.onsubmit = async event => {
  event.preventDefault();
  const typed = [...new FormData(form)].map(([option, value]) => ({ kind: "setting", option, value: value.trim() }));
  await give(typed.filter(({ value }) => value), typed.filter(({ value }) => !value).map(({ option }) => ["setting", option]));
  scrollTo(0, 0);
};

export function waysTo(settings, className) {
  return settings.map(name => button(`Set: ${state.terms.settings[name].label.toLowerCase()}`, () => {
    byId("settings").open = true;
    form.elements[name].focus();
  }, className));
}

export function showSettings(given) {
  fill(byId("option-fields"), Object.entries(state.terms.settings).map(field));
  for (const { thing } of given) if (thing.kind === "setting") form.elements[thing.option].value = thing.value;
}

// All that the planner gave, and what they are asked: about the files, and about what no longer fits.
import { button, byId, element, fill, hint, sentences } from "./dom.js";
import { asSentence } from "./messages.js";
import { editRushOrder } from "./order_forms.js";
import { actAtOnce, give, onState, remove, state } from "./server.js";

const MOST_MISFITS_SHOWN = 4;

export function givenList(given) {
  return element("ul", { className: "removable" }, given.map(({ key, thing, text, misfit, columns }) =>
    element("li", {},
      element("span", {}, text,
        misfit && element("small", { className: "bad" }, `Not in use: ${misfit}.`),
        columns?.length > 1 && columnChoice(thing, columns)),
      thing.kind === "rush order" && state.data.plant && button("Edit", () => editRushOrder(thing, key), "link"),
      button("Remove", () => remove(key), "link"))));
}

function columnChoice(prices, columns) {
  const choices = [...new Set([prices.column ?? "", ...columns])].map(name => new Option(name || "as it was read", name));
  const select = element("select", { onchange: () => give([{ ...prices, column: select.value }]) }, choices);
  return element("label", { className: "hint" }, "Prices in the column ", select);
}

export const answerButton = ({ text, step, details }) => button(text, () => actAtOnce(step, details));

function question({ where, question, answers, field }) {
  return element("div", { className: "question" },
    element("p", {}, where && element("b", {}, `${asSentence(where)} `), asSentence(question)),
    element("div", { className: "row" }, answers.map(answerButton), field && typedAnswer(field)));
}

function typedAnswer(option) {
  const { label, example } = state.terms.settings[option];
  const input = element("input", { required: true, ariaLabel: label, placeholder: `or type, e.g. ${example}`, size: 26 });
  const onsubmit = event => {
    event.preventDefault();
    give([{ kind: "setting", option, value: input.value.trim() }]);
  };
  return element("form", { className: "row", onsubmit }, input, element("button", {}, "Use this"));
}

function showMisfits(banner, misfits) {
  const rest = misfits.slice(MOST_MISFITS_SHOWN);
  banner.hidden = !misfits.length;
  fill(banner,
    element("div", {},
      element("b", {}, "This no longer fits, and has no effect. It is kept until you remove it."),
      givenList(misfits.slice(0, MOST_MISFITS_SHOWN)),
      rest.length > 0 && element("details", {}, element("summary", {}, `and ${rest.length} more`), givenList(rest))),
    misfits.length > 1 && button("Remove all", () => remove(...misfits.map(({ key }) => key))),
    button("Later", () => (banner.hidden = true)));
}

function otherPlant({ file, digest, given }) {
  return element("div", { className: "card" },
    element("h2", {}, `Kept for ${file}`),
    hint("That is another plant. Your work on it comes back with its next workbook."),
    sentences(given.map(asSentence)),
    element("div", { className: "row" },
      given.length > 0 && button("Use it here", () => actAtOnce("other-plant", { digest, use_here: true })),
      button("Remove", () => actAtOnce("other-plant", { digest }))));
}

// A run's end brings the same again, which must not wipe what is being typed, nor undo "Later".
let questionsShown, misfitsShown;

onState(({ data }) => {
  const { questions = [], given = [], other_plants = [], digest } = data ?? {};
  const misfits = given.filter(({ misfit }) => misfit);
  if (questionsShown !== JSON.stringify(questions)) {
    for (const banner of document.querySelectorAll(".questions")) fill(banner, questions.map(question)).hidden = !questions.length;
  }
  if (misfitsShown !== JSON.stringify([digest, misfits])) {
    for (const banner of document.querySelectorAll(".misfits")) showMisfits(banner, misfits);
  }
  questionsShown = JSON.stringify(questions);
  misfitsShown = JSON.stringify([digest, misfits]);
  fill(byId("other-plants"), other_plants.map(otherPlant));
});

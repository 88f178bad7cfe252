// Keeping plans, and setting two side by side.
import { formDialog } from "./dialogs.js";
import { button, byId, element, fill, hint, offer, removable, sentences, tableRow } from "./dom.js";
import { say } from "./messages.js";
import { orderLists } from "./plan_summary.js";
import { act, ask, onState, state } from "./server.js";
import { goTo } from "./tabs.js";

// A choice's value is a kept plan's name after a colon, so that no name can be taken for these.
const CURRENT = ["current", "The current plan"], RULE = ["rule", "A plain rule"];
const view = byId("compare-view"), choices = [byId("first-plan"), byId("second-plan")];
let latest = 0, keptShown, hadPlan;

const openKeep = formDialog("keep-dialog", async ({ name }) => {
  await act("keep", { name });
  say(`Kept as ${name}.`);
});

async function compare() {
  if (view.hidden || !choices[1].value) return;
  const [first, second] = choices.map(({ value }) => (value.startsWith(":") ? value.slice(1) : null));
  const turn = ++latest, { rows, like_for_like, notes, orders, moves } = await ask("compare", { first, second, first_by_rule: choices[0].value === RULE[0] });
  if (turn !== latest) return;
  const titles = choices.map(choice => choice.selectedOptions[0].text);
  fill(byId("comparison"),
    notes.map(hint),
    element("table", { className: "figures" }, tableRow(["", ...titles, "Change"], "th"), rows.map(figureRow)),
    like_for_like.length > 0 && [
      element("h2", {}, "Like for like"),
      hint("Above, each plan has its own charges for lateness and for changes of site. Here both are priced alike."),
      element("table", { className: "figures", id: "like-for-like" }, tableRow(["", ...titles, "Change"], "th"), like_for_like.map(figureRow)),
    ],
    sentences(orderLists(orders)),
    moves.length > 0 && element("table", {},
      tableRow(["Order", "From", "Place", "To", "Place"], "th"), moves.map(move => tableRow(move))),
  );
}

function figureRow({ label, cells: [before, after, change], worse, part }) {
  const row = tableRow([label, before, after, element("span", { className: worse ? "bad" : "good" }, change)]);
  return Object.assign(row, { className: part ? "part" : "" });
}

function keptPlan(name) {
  const item = removable(name, () => act("discard", { name }), "Discard");
  item.lastChild.before(button("Open", () => act("reopen", { name }).then(() => goTo("plan", state.said)), "link"));
  return item;
}

onState(({ kept, plan, solving }) => {
  const plans = [...(plan ? [CURRENT] : []), ...kept.map(name => [`:${name}`, name])];
  const newest = kept.length ? plans.at(-1) : RULE;
  offer(choices[0], [RULE, ...plans], kept.length === keptShown ? choices[0].value : newest[0]);
  // While a new workbook has no plan yet, a kept one stands in. It must give way again.
  offer(choices[1], plans, hadPlan ? choices[1].value : CURRENT[0]);
  [keptShown, hadPlan] = [kept.length, Boolean(plan)];
  fill(byId("kept"), kept.map(keptPlan));
  byId("keep-another").disabled = !plan || Boolean(solving);
  compare();
});

view.addEventListener("shown", compare);
for (const choice of choices) choice.onchange = compare;
byId("open-keep").onclick = byId("keep-another").onclick = () => openKeep({ name: `Plan ${state.kept.length + 1}` });

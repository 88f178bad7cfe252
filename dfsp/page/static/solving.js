// Choosing the goal, starting a run, and following it to its end.
import { formDialog } from "./dialogs.js";
import { byId } from "./dom.js";
import { showPlan } from "./plan_view.js";
import { act, ask, onState, refresh, state, stop } from "./server.js";

const LEAST_WAIT = 250; // milliseconds between two looks at a run
const form = byId("goal"), { aim, late_cost: lateCost } = form.elements;
let rules, goalShown, isFollowing = false;

export function solve({ changes, ...how } = {}) {
  return act("solve", { goal: { ...rules, aim: aim.value, late_cost: lateCost.value, ...changes }, ...how });
}

const openRules = formDialog("rules-dialog", ({ deadline, seconds, may_leave_empty }, pressed) =>
  solve({ changes: { deadline, seconds: Number(seconds), may_leave_empty: Boolean(may_leave_empty) }, afresh: pressed === "afresh" }));

function showCharge() {
  lateCost.required = aim.value === "charge";
  byId("charge").hidden = !lateCost.required;
}

// What is typed stays until the server has another goal to show.
function showGoal(goal, { has_due_dates, unit }) {
  for (const option of aim.options) option.hidden = option.disabled = !has_due_dates && ["due", "charge"].includes(option.value);
  for (const word of document.querySelectorAll("[data-unit]")) {
    word.textContent = word.dataset.unit === "one" ? unit?.slice(0, -1) ?? "unit of time" : unit ?? "units of time";
  }
  if (goalShown === JSON.stringify(goal)) return;
  [rules, goalShown, aim.value, lateCost.value] = [goal, JSON.stringify(goal), goal.aim, goal.late_cost];
  showCharge();
}

// A large plan takes long to send and draw, so it is asked for less often and the run keeps its time.
async function follow() {
  let standing = "";
  while (state.solving) {
    const began = performance.now(), { seconds } = state.solving, news = await ask("progress", { standing });
    if (!news) await refresh();
    if (!news || !state.solving) continue;
    standing = news.standing;
    if (news.plan) showPlan(news.plan);
    Object.assign(byId("running-bar"), { max: seconds, value: news.seconds });
    byId("running-text").textContent = news.compiling
      ? "Getting ready for this computer. That takes a few seconds, and only the first time."
      : `Looking for a better plan. Goal: ${aim.selectedOptions[0].text.toLowerCase()}.`;
    await new Promise(resolve => setTimeout(resolve, Math.max(LEAST_WAIT, 4 * (performance.now() - began))));
  }
}

onState(({ data, plan, solving, failure }) => {
  for (const control of document.querySelectorAll(".toolbar :is(button, input, select)")) control.disabled = !data?.plant;
  for (const id of ["open-replan", "open-keep"]) byId(id).disabled ||= !plan;
  byId("solve").textContent = plan ? "Solve again" : "Solve";
  [byId("running").hidden, byId("toolbar").hidden] = [!solving, Boolean(solving)];
  // A plan's goal is no guide once a correction has brought due dates, or taken them away.
  const planned = plan && (plan.late !== null) === data.plant?.has_due_dates ? plan.goal : null;
  // After a failure the goal that failed stays, to be put right.
  if (data?.plant && !(failure && rules)) showGoal(solving ?? planned ?? data.plant.goal, data.plant);
  if (!solving || isFollowing) return;
  isFollowing = true;
  follow().finally(() => (isFollowing = false));
});

aim.onchange = showCharge;
form.onsubmit = event => {
  event.preventDefault();
  solve();
};
byId("open-rules").onclick = () => openRules(rules);
byId("solve-afresh").onclick = () => solve({ afresh: true });
byId("stop").onclick = stop;

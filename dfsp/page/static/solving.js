// Choosing the goal, starting a run or a replan, and following it to its end.
import { formDialog } from "./dialogs.js";
import { byId, offer } from "./dom.js";
import { asSentence } from "./messages.js";
import { showPlan } from "./plan_view.js";
import { act, ask, onState, refresh, state, stop } from "./server.js";

const LEAST_WAIT = 250, WAIT_AFTER_FAILURE = 1000; // milliseconds between two looks at a run
const form = byId("goal"), { aim, late_cost: lateCost } = form.elements;
let rules, goalShown, isFollowing = false;

export function solve({ changes, ...how } = {}) {
  return act("solve", { goal: { ...rules, aim: aim.value, late_cost: lateCost.value, ...changes }, ...how });
}

const clock = () => new Date().toLocaleString("sv").slice(0, 16);

// The clock's time if the plan covers it. Otherwise nothing tells that time has passed since the last replan.
export function likelyNow() {
  const { data: { plant: { start } }, plan } = state, replanned = plan?.replanning?.now ?? "";
  const last = start && replanned < start ? start : replanned;
  return start && plan?.ends && last <= clock() && clock() <= plan.ends ? clock() : last;
}

let pendingChanges;
const openReplanDialog = formDialog("replan-dialog", (replanning, pressed) =>
  solve({ changes: pendingChanges, ...(pressed === "afresh" ? { afresh: true } : { replanning }) }));

function openReplan(changes) {
  pendingChanges = changes;
  byId("check-now").hidden = !(state.plan.ends && clock() > state.plan.ends);
  openReplanDialog({ ...state.plan.replanning, now: likelyNow() });
}

// After news, a run must know when now is, or it would plan into the past.
function solveAgain(changes) {
  return state.plan?.needs_now ? openReplan(changes) : solve({ changes });
}

const openRules = formDialog("rules-dialog", ({ deadline, seconds, may_leave_empty }, pressed) => {
  const changes = { deadline, seconds: Number(seconds), may_leave_empty: Boolean(may_leave_empty) };
  return pressed === "afresh" ? solve({ changes, afresh: true }) : solveAgain(changes);
});

function showCharge() {
  lateCost.required = aim.value === "charge";
  byId("charge").hidden = !lateCost.required;
}

// What is typed stays until the server has another goal to show.
function showGoal(goal, { aims, unit }) {
  offer(aim, aims);
  for (const word of document.querySelectorAll("[data-unit]")) {
    word.textContent = word.dataset.unit === "one" ? unit?.slice(0, -1) ?? "unit of time" : unit ?? "units of time";
  }
  if (goalShown === JSON.stringify([goal, aims])) return;
  [rules, goalShown, aim.value, lateCost.value] = [goal, JSON.stringify([goal, aims]), goal.aim, goal.late_cost];
  showCharge();
}

// Return what stands for the plan that is now shown.
async function lookAtRun(standing) {
  const news = await ask("progress", { standing });
  if (!news) await refresh();
  if (!news || !state.solving) return "";
  if (news.plan) showPlan(news.plan);
  Object.assign(byId("running-bar"), { max: state.solving.seconds, value: news.seconds });
  byId("running-text").textContent = news.compiling
    ? "Getting ready for this computer. That takes a few seconds, and only the first time."
    : `Looking for a better plan. Goal: ${aim.selectedOptions[0].text.toLowerCase()}.`;
  return news.standing;
}

// A large plan takes long to send and draw, so it is asked for less often and the run keeps its time.
async function follow() {
  for (let standing = ""; state.solving;) {
    const began = performance.now();
    let wait = WAIT_AFTER_FAILURE;
    try {
      standing = await lookAtRun(standing);
      wait = Math.max(LEAST_WAIT, 4 * (performance.now() - began));
    } catch (error) {
      byId("running-text").textContent = asSentence(error.message);
    }
    if (state.solving) await new Promise(resolve => setTimeout(resolve, wait));
  }
}

// The toolbar and the banner take each other's place, and the keyboard's focus goes along.
function showRunning(isRunning) {
  if (byId("running").hidden !== isRunning) return;
  const left = byId(isRunning ? "toolbar" : "running"), focused = document.activeElement;
  const passesFocus = focused === document.body || left.contains(focused) || focused.closest("#outdated");
  byId("running").hidden = !isRunning;
  byId("toolbar").hidden = isRunning;
  byId("running-text").textContent = "Starting…";
  if (passesFocus) byId(isRunning ? "stop" : "solve").focus({ preventScroll: true });
}

onState(({ data, plan, solving, failure }) => {
  for (const control of document.querySelectorAll(".toolbar :is(button, input, select)")) control.disabled = !data?.plant;
  byId("open-replan").disabled ||= !plan?.can_go_on;
  byId("open-keep").disabled = !plan;
  byId("solve").textContent = plan?.can_go_on ? "Solve again" : "Solve";
  showRunning(Boolean(solving));
  // After a failure the goal that failed stays, to be put right.
  if (data?.plant && !(failure && rules)) showGoal(solving ?? data.plant.goal, data.plant);
  if (!solving || isFollowing) return;
  isFollowing = true;
  follow().finally(() => (isFollowing = false));
});

// A dialog gives the focus back to the button that opened it, which a run hides.
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("close", () => state.solving && byId("stop").focus({ preventScroll: true }));
}

aim.onchange = showCharge;
form.onsubmit = event => {
  event.preventDefault();
  solveAgain();
};
byId("open-rules").onclick = () => openRules(rules);
byId("open-replan").onclick = byId("replan-outdated").onclick = () => openReplan();
byId("solve-afresh").onclick = () => solve({ afresh: true });
byId("stop").onclick = () => stop();

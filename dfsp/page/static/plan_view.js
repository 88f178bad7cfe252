// The view of the plan: the chart, with the summary and the chosen order beside it.
import { byId, tell } from "./dom.js";
import { MovableGantt } from "./movable_gantt.js";
import * as mover from "./moving.js";
import { showOrder } from "./order_panel.js";
import { showSummary } from "./plan_summary.js";
import { onState } from "./server.js";

const chart = byId("chart");
export const gantt = new MovableGantt(chart, mover);

// A run's best so far is only to look at, since it may be gone in a moment.
const explain = () => showOrder(gantt.locked || chart.hidden ? null : gantt.selected, () => gantt.choose(null));

function choose(name) {
  chart.focus({ preventScroll: true });
  gantt.choose(name, true);
}

export function showPlan(plan) {
  chart.hidden = byId("chart-help").hidden = !plan;
  if (plan) gantt.show(plan.chart);
  showSummary(plan, choose);
}

export function outdatedText(plan) {
  return plan?.outdated.length > 0 && `This plan was made before ${new Intl.ListFormat("en-GB").format(plan.outdated)}.`;
}

chart.addEventListener("choose", explain);

onState(({ data, plan, solving, failure }) => {
  if (!data) return;
  gantt.locked = Boolean(solving);
  if (solving) gantt.selected = null; // so that what the run changed is in view
  showPlan(plan);
  explain();
  byId("no-plan").hidden = Boolean(plan || solving || data.questions.length);
  byId("outdated").hidden = !outdatedText(plan) || Boolean(solving) || !data.plant || data.questions.length > 0;
  const isUnderWay = Boolean(plan?.can_go_on && (plan.now || plan.needs_now));
  byId("replan-outdated").hidden = !plan?.can_go_on;
  byId("replan-outdated").classList.toggle("primary", isUnderWay);
  byId("solve-afresh").classList.toggle("primary", !isUnderWay);
  tell(byId("outdated-text"), outdatedText(plan));
  tell(byId("failure"), failure ? `No new plan: ${failure}.` : data.refusal && "The workbook cannot be read yet. See why under Workbook.");
});

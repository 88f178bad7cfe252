// The chart, with orders that can be dragged, or moved by Shift and the arrows.
// `mover` is told of each new place by `consider(move)`, and then `drop(move)` or `cancel()`.
export class MovableGantt extends Gantt {
  static EDGE = 50; // pixels from the window's top or foot, within which a drag scrolls
  static SCROLL_STEP = 12;
  static SLIP = 12; // pixels by which a click may slip and still be no drag

  constructor(root, mover) {
    super(root);
    Object.assign(this, { mover, locked: false });
    root.ariaLabel += " Shift and the arrow keys move it, and Enter drops it.";
    this.panels.addEventListener("pointercancel", () => this.cancel());
    root.addEventListener("blur", () => this.grip || this.cancel());
  }

  get move() {
    const { job, panel, place } = this.drop;
    return { order: job.name, site: panel.name, place };
  }

  aim(job, panel, place) {
    if (this.drop?.panel === panel && this.drop.place === place) return;
    this.drop = { job, panel, place };
    this.redraw();
    this.mover.consider(this.move);
  }

  drag(grip, event) {
    if (!grip.job || this.locked) return super.drag(grip, event);
    if (grip.cancelled) return;
    const isFirst = !grip.pointer;
    if (isFirst && Math.hypot(event.clientX - grip.x, event.clientY - grip.y) < MovableGantt.SLIP) {
      grip.moved = false;
      return;
    }
    grip.pointer = event;
    this.hovered = grip.job.name;
    this.panels.style.cursor = "grabbing";
    this.showTip(null); // the line at the foot names the order, with the cost
    this.aimAtPointer(grip);
    if (isFirst) this.scrollAtEdge(grip);
  }

  // Places are counted on the machine at which the order was taken. On the next, other orders are at that time.
  aimAtPointer({ job, row, pointer }) {
    const spot = this.under(pointer);
    if (!spot) return;
    const ahead = spot.panel.jobs.filter(other => other !== job && (other.starts[row] + other.ends[row]) / 2 < spot.time);
    this.aim(job, spot.panel, ahead.length);
  }

  // It scrolls no further than to the chart's end, so that the last site stays under the pointer.
  scrollAtEdge(grip) {
    if (this.grip !== grip || grip.cancelled) return;
    const { EDGE, SCROLL_STEP } = MovableGantt, { clientY } = grip.pointer, { top, bottom } = this.panels.getBoundingClientRect();
    let step = 0;
    if (clientY > innerHeight - EDGE) step = Math.min(SCROLL_STEP, Math.max(Math.floor(bottom - innerHeight), 0));
    if (clientY < 2 * EDGE) step = -Math.min(SCROLL_STEP, Math.max(Math.floor(EDGE - top), 0));
    if (step) {
      scrollBy(0, step);
      this.aimAtPointer(grip);
    }
    requestAnimationFrame(() => this.scrollAtEdge(grip));
  }

  // Letting go beside the chart moves nothing.
  release(event) {
    const wasDragging = this.grip?.pointer, { left, right, top, bottom } = this.panels.getBoundingClientRect();
    const isBeside = event.clientX < left || event.clientX > right;
    const isInside = !isBeside && top <= event.clientY && event.clientY <= bottom + MovableGantt.SLIP;
    super.release();
    if (wasDragging && isInside) this.letGo();
    else this.cancel();
  }

  letGo() {
    if (this.drop) this.mover.drop(this.move);
    this.forgetDrop();
  }

  cancel() {
    if (this.grip) this.grip.cancelled = true;
    if (this.drop) this.mover.cancel();
    this.forgetDrop();
  }

  forgetDrop() {
    this.drop = null;
    this.hover(null);
    this.redraw();
  }

  key(event) {
    const { key, shiftKey } = event, isArrow = key.startsWith("Arrow");
    if (this.drop && key === "Enter") this.letGo();
    else if (this.drop && key === "Escape") this.cancel();
    else if (isArrow && (shiftKey || this.drop) && this.selected !== null && !this.locked) this.nudge(key);
    else return super.key(event);
    return true;
  }

  nudge(key) {
    const { job, panel, place } = this.drop ?? this.places.get(this.selected), { panels } = this.chart;
    const step = key === "ArrowRight" || key === "ArrowDown" ? 1 : -1;
    const othersAt = site => site.jobs.filter(other => other !== job);
    if (key === "ArrowRight" || key === "ArrowLeft") {
      this.aim(job, panel, Math.min(Math.max(place + step, 0), othersAt(panel).length));
    } else {
      const next = panels[panels.indexOf(panel) + step] ?? panel;
      this.aim(job, next, next === panel ? place : othersAt(next).filter(other => other.starts[0] < job.starts[0]).length);
    }
    const neighbour = othersAt(this.drop.panel)[Math.max(this.drop.place - 1, 0)];
    if (neighbour) this.reveal(neighbour.name);
    else this.painters[panels.indexOf(this.drop.panel)].canvas.scrollIntoView({ block: "nearest" });
  }
}

// A plan's times as dates. They are in the plant's zone, or else in UTC, so the viewer's own shifts none.
class PlantClock {
  static MINUTE = 60000;

  constructor({ start, seconds, zone }) {
    this.dated = start !== null;
    [this.start, this.unit] = [Date.parse(start), 1000 * seconds];
    this.format = new Intl.DateTimeFormat("sv", { timeZone: zone ?? "UTC", dateStyle: "short", timeStyle: "medium" });
  }

  // What the plant's clocks show at an instant, as if that were UTC; and the other way.
  shownAt(instant) {
    return Date.parse(this.format.format(instant).replace(" ", "T") + "Z");
  }

  timeOf(shown) {
    const offset = instant => this.shownAt(instant) - instant;
    return (shown - offset(shown - offset(shown)) - this.start) / this.unit;
  }

  dateAt(time) {
    return new Date(this.shownAt(this.start + 1000 * Math.round(time * this.unit / 1000)));
  }

  static day(date) {
    const [weekday, day, month] = date.toUTCString().replace(",", "").split(" ");
    return `${weekday} ${+day} ${month}`;
  }

  static hour(date) {
    return date.toISOString().slice(11, 16);
  }

  text(time) {
    if (!this.dated) return String(+time.toPrecision(12));
    const date = this.dateAt(time);
    return `${PlantClock.day(date)} ${PlantClock.hour(date)}`;
  }

  // Return the marks of an axis, at least `least` apart. A `major` one begins a day.
  marks(from, to, least) {
    const roundUp = size => {
      const power = 10 ** Math.floor(Math.log10(size));
      return power * [1, 2, 5, 10].find(factor => factor * power >= size);
    };
    const marks = [];
    if (!this.dated) {
      const step = roundUp(least);
      for (let count = Math.ceil(from / step); count * step <= to; count++) {
        marks.push({ time: count * step, text: this.text(count * step), major: false });
      }
      return marks;
    }
    const minutes = least * this.unit / PlantClock.MINUTE;
    const round = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440].find(some => some >= minutes);
    const step = PlantClock.MINUTE * (round ?? 1440 * roundUp(minutes / 1440));
    for (let shown = Math.ceil(this.dateAt(from) / step) * step; this.timeOf(shown) <= to; shown += step) {
      const date = new Date(shown), [day, hour] = [PlantClock.day(date), PlantClock.hour(date)];
      const text = hour === "00:00" ? day : marks.length ? hour : `${day.slice(0, 3)} ${hour}`;
      marks.push({ time: this.timeOf(shown), text, major: hour === "00:00" });
    }
    return marks;
  }
}

// The controls, and the state that all drawings share. Users' text only ever goes into textContent.

const SPANS = [[15, "15 s"], [60, "1 min"], [300, "5 min"]];
const WHOLE_BY_DEFAULT = 130; // s; a longer run opens on its first minute

const byId = (id) => document.getElementById(id);

class Page {
  constructor(run) {
    this.run = run;
    this.whole = Math.max(run.end - run.start, 1);
    const span = this.whole > WHOLE_BY_DEFAULT ? 60 : this.whole;
    const state = { time: run.start, from: run.start, span, picked: null, entry: null, colours: readColours() };
    const [seek, pick] = [(time) => this.seek(time), (vehicle) => this.pick(vehicle)];
    this.state = state;
    this.frame = null; // the pending animation frame while playing
    this.top = new TopView(byId("top"), run, state, pick);
    this.charts = Object.entries(chartSubjects(run, state))
      .map(([id, subject]) => new Chart(byId(id), subject, state, seek, pick));
    this.fillControls();
    this.listRides();
    this.listEvents();
    this.listen();
  }

  fillControls() {
    const { run } = this;
    Object.assign(byId("time"), { min: run.start, max: run.end });
    if (!run.profiles.length) for (const key of document.querySelectorAll(".key .plan")) key.remove();
    for (const [span, label] of SPANS) if (span < this.whole) byId("span").add(new Option(label, span));
    byId("span").add(new Option("whole run", this.whole));
    byId("span").value = this.state.span;
    for (const vehicle of run.vehicles) byId("vehicle").add(new Option(vehicle.id, vehicle.number));
    for (const entry of new Set(run.routes.map((route) => route.entry))) {
      const names = run.routes.filter((route) => route.entry === entry).map((route) => route.name);
      byId("entry").add(new Option(names.join(", "), entry));
    }
  }

  listRides() {
    const { rides, vehicles } = this.run;
    byId("ride").hidden = !rides.length;
    for (const ride of [...rides].sort((a, b) => (b.jerk ?? -1) - (a.jerk ?? -1))) {
      const [vehicle, row] = [vehicles[ride.vehicle], document.createElement("tr")];
      const button = row.appendChild(document.createElement("th")).appendChild(document.createElement("button"));
      button.textContent = vehicle.id;
      button.addEventListener("click", () => this.show(vehicle));
      for (const text of [ride.jerk?.toFixed(1), ride.braking?.toFixed(1), ride.firm, ride.error?.toFixed(2)]) {
        row.insertCell().textContent = text ?? "not known";
      }
      byId("rides").tBodies[0].append(row);
    }
  }

  listEvents() {
    const { events, eventCount, vehicles } = this.run;
    const count = eventCount > events.length ? `${events.length} of ${eventCount}, gravest first` : eventCount;
    byId("event-count").textContent = count || "none: no contact, short gap, hold, hard brake or failed cycle";
    for (const event of events) {
      const item = Object.assign(document.createElement("li"), { className: event.tone });
      const button = item.appendChild(document.createElement("button"));
      button.textContent = `${event.time.toFixed(1)} s: ${event.text}`;
      button.addEventListener("click", () => {
        this.pause();
        this.seek(event.time);
        this.pick(vehicles[event.vehicle] ?? null);
      });
      byId("events").append(item);
    }
  }

  listen() {
    const { state, run } = this;
    const on = (id, type, act) => byId(id).addEventListener(type, (event) => act(event.target.value));
    on("play", "click", () => this.toggle());
    on("time", "input", (value) => this.seek(+value));
    on("zoom-in", "click", () => this.top.zoom(1.6));
    on("zoom-out", "click", () => this.top.zoom(1 / 1.6));
    on("zoom-fit", "click", () => this.top.fit());
    on("vehicle", "change", (value) => this.show(value === "" ? null : run.vehicles[value]));
    on("entry", "change", (value) => {
      state.entry = value === "" ? null : +value;
      this.draw();
    });
    on("span", "change", (value) => {
      state.span = +value;
      this.showCursorAt(0.5);
    });
    document.addEventListener("keydown", (event) => this.press(event));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
      state.colours = readColours();
      this.draw();
    });
    const observer = new ResizeObserver(() => this.draw());
    for (const id of ["top", "distance"]) observer.observe(byId(id));
  }

  press(event) {
    const { target, key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    // A list and a button keep the keys that work them.
    if ((target.tagName === "SELECT" && key !== "Escape") || (target.tagName === "BUTTON" && key === " ")) return;
    const step = (sign) => this.seek(Math.round(10 * this.state.time + sign * (event.shiftKey ? 50 : 1)) / 10);
    const act = {
      " ": () => this.toggle(),
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      "[": () => this.pickNext(-1),
      "]": () => this.pickNext(1),
      Escape: () => this.pick(null),
    }[key];
    if (!act) return;
    event.preventDefault();
    act();
  }

  toggle() {
    if (this.frame === null) this.play();
    else this.pause();
  }

  play() {
    if (this.state.time >= this.run.end) this.seek(this.run.start);
    let before = null;
    const advance = (now) => {
      const passed = Math.min((now - (before ?? now)) / 1000, 0.25); // a hidden tab gets no frames
      before = now;
      this.seek(this.state.time + passed * byId("rate").value);
      if (this.state.time >= this.run.end) this.pause();
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
    byId("play").textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    byId("play").textContent = "Play";
  }

  seek(time) {
    const { state, run } = this;
    state.time = clamp(time, run.start, run.end);
    if (state.time > state.from + state.span + 1e-6) this.showCursorAt(0.2);
    else if (state.time < state.from - 1e-6) this.showCursorAt(0.8);
    else this.drawInstant();
  }

  // Moves the charts' time span so that the cursor is at this share of it.
  showCursorAt(share) {
    const { state, run } = this;
    state.from = clamp(state.time - share * state.span, run.start, run.start + this.whole - state.span);
    this.draw();
  }

  pick(vehicle) {
    this.state.picked = vehicle;
    byId("vehicle").value = vehicle?.number ?? "";
    this.draw();
  }

  // Picks a vehicle, at a time when it is there.
  show(vehicle) {
    if (vehicle && !isPresent(vehicle, this.state.time)) this.seek(vehicle.first);
    this.pick(vehicle);
  }

  pickNext(sign) {
    const present = this.top.present();
    const index = present.indexOf(this.state.picked);
    this.pick(present.at((index < 0 ? Math.min(sign, 0) : index + sign) % present.length) ?? null);
  }

  draw() {
    for (const chart of this.charts) chart.draw();
    this.drawInstant();
  }

  drawInstant() {
    const { time } = this.state;
    const cycle = forecastAt(this.run, time);
    byId("time").value = time;
    byId("clock").textContent = `${time.toFixed(1)} s`;
    byId("time").setAttribute("aria-valuetext", byId("clock").textContent);
    byId("envelope-key").textContent = cycle ? `envelope as of ${cycle.time.toFixed(1)} s` : "envelope";
    byId("details").textContent = this.details();
    this.top.draw();
    for (const chart of this.charts) chart.drawCursor();
  }

  details() {
    const { time, picked } = this.state;
    if (!picked) return `${this.top.present().length} in the control area`;
    const now = (name, unit) => `${valueAt(picked, name, time).toFixed(1)} ${unit}`;
    const closest = this.run.gaps.find((gap) => gap.second === picked);
    return [
      `${picked.cav ? "CAV" : "Human"} on ${picked.route?.name ?? "no route"}`,
      isPresent(picked, time)
        ? `${now("speed", "m/s")}, ${now("acceleration", "m/s²")}`
        : `here from ${picked.first.toFixed(1)} to ${picked.last.toFixed(1)} s`,
      picked.delay !== null && `delay ${picked.delay.toFixed(1)} s`,
      picked.stops && `${picked.stops} ${picked.stops > 1 ? "stops" : "stop"}`,
      picked.stranded && "stranded",
      closest && `least gap ${closest.gap.toFixed(1)} s after ${closest.first.id}`,
    ].filter(Boolean).join(" · ");
  }
}

const page = new Page(await loadRun(byId("data").textContent));
document.body.dataset.ready = "";
page.draw();

// Unpacks the run that report_data.py packed, and holds what the drawings share.

async function loadRun(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const run = JSON.parse(await new Response(stream).text());
  const routes = new Map(run.routes.map((route) => [route.name, route]));
  run.routes.forEach(unpack);
  run.vehicles.forEach((vehicle, number) => {
    unpack(vehicle);
    const [first, last] = [vehicle.time[0], vehicle.time.at(-1)];
    Object.assign(vehicle, { number, first, last, route: routes.get(vehicle.route) });
  });
  for (const cycle of run.forecasts) {
    for (const envelope of cycle.envelopes) {
      unpack(envelope);
      envelope.route = routes.get(envelope.route);
      envelope.vehicle = run.vehicles[envelope.vehicle];
    }
  }
  for (const vehicle of run.vehicles) vehicle.profiles = [];
  for (const profile of run.profiles) {
    unpack(profile);
    run.vehicles[profile.vehicle].profiles.push(profile);
  }
  for (const name of ["time", "cycle", "solve"]) run.cycles[name] = summed(run.cycles[name], 100);
  run.gaps = run.gaps.map(([time, gap, first, second]) => (
    { time, gap, first: run.vehicles[first], second: run.vehicles[second] }
  ));
  run.forecastTimes = run.forecasts.map((cycle) => cycle.time);
  return run;
}

function unpack(owner) {
  for (const [name, steps] of Object.entries(owner.series)) {
    owner[name] = summed(steps, name === "yaw" ? 1000 : 100);
  }
  delete owner.series;
}

function summed(steps, scale) {
  let sum = 0;
  return Float64Array.from(steps, (step) => (sum += step) / scale);
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

// The index of the last of the sorted `values` that is not past `value`; -1 if there is none.
function lastUpTo(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value + 1e-6) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function interpolate(xs, ys, x) {
  const k = lastUpTo(xs, x);
  if (k < 0 || k === xs.length - 1) return ys[Math.max(k, 0)];
  return ys[k] + ((ys[k + 1] - ys[k]) * (x - xs[k])) / (xs[k + 1] - xs[k]);
}

function valueAt(vehicle, name, time) {
  return interpolate(vehicle.time, vehicle[name], time);
}

function isPresent(vehicle, time) {
  return vehicle.first - 1e-6 <= time && time <= vehicle.last + 1e-6;
}

function pointOn(route, position, offset = 0) {
  const at = (values) => interpolate(route.position, values, position);
  const yaw = at(route.yaw);
  return [at(route.x) - offset * Math.sin(yaw), at(route.y) + offset * Math.cos(yaw)];
}

// The latest cycle whose forecasts the page holds, unless its humans have gone since.
function forecastAt(run, time) {
  const cycle = run.forecasts[lastUpTo(run.forecastTimes, time)];
  return time < (cycle?.until ?? Infinity) ? cycle : undefined;
}

// The latest that the page holds of what a CAV had been told by then.
function profileAt(vehicle, time) {
  return time > vehicle.last ? undefined : vehicle.profiles.findLast((profile) => profile.cycle <= time + 1e-6);
}

// Perception may know a human by another name. Then the envelope is that of the nearest one.
function ownerOf(run, cycle, envelope) {
  if (envelope.vehicle === undefined) {
    const [x, y] = pointOn(envelope.route, envelope.position[0]);
    const apart = (v) => Math.hypot(valueAt(v, "x", cycle.start) - x, valueAt(v, "y", cycle.start) - y);
    envelope.vehicle = nearest(run.vehicles.filter((v) => isPresent(v, cycle.time)), apart, 4);
  }
  return envelope.vehicle;
}

function nearest(items, distance, within) {
  let best = null;
  for (const item of items) {
    const apart = distance(item);
    if (apart < within) [best, within] = [item, apart];
  }
  return best;
}

// The least of 1, 2, 5, 10, 20, ... times a power of ten that is at least `size`.
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return [1, 2, 5, 10].find((factor) => factor * power >= size) * power;
}

function readColours() {
  const style = getComputedStyle(document.documentElement);
  const names = ["card", "grid", "ink", "muted", "ground", "road", "kerb", "guide", "cav", "hdv", "plan", "solve", "bad"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

// A cleared context that counts in CSS pixels and is sharp on any screen.
function freshContext(canvas) {
  const ratio = window.devicePixelRatio;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(context, { font: "12px system-ui, sans-serif", lineJoin: "round" });
}

function tracePath(context, points) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

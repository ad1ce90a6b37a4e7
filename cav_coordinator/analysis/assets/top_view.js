// The junction from above, at the cursor's time.

const MAX_LABELS = 12; // with more vehicles in view, only the picked one is named
const CONTACT_SHOWN = 3; // s
const STRIPE = 0.5; // m

class TopView {
  constructor(canvas, run, state, pick) {
    Object.assign(this, { canvas, run, state });
    this.lanes = run.routes.map((route) => {
      const side = (sign) => Array.from(route.position, (p, k) => pointOn(route, p, (sign * route.width[k]) / 2));
      return { route, outline: [...side(1), ...side(-1).reverse()] };
    });
    const reach = (axis) => this.lanes.flatMap((lane) => lane.outline)
      .reduce((most, point) => Math.max(most, Math.abs(point[axis])), 5);
    this.size = [2.06 * reach(0), 2.06 * reach(1)];
    this.view = { x: 0, y: 0, zoom: 1 };
    this.listen(pick);
  }

  get scale() {
    const { clientWidth, clientHeight } = this.canvas;
    return this.view.zoom * Math.min(clientWidth / this.size[0], clientHeight / this.size[1]);
  }

  fit() {
    this.view = { x: 0, y: 0, zoom: 1 };
    this.draw();
  }

  zoom(factor) {
    this.view.zoom = clamp(this.view.zoom * factor, 0.5, 64);
    this.draw();
  }

  listen(pick) {
    const { canvas } = this;
    let drag = null;
    canvas.addEventListener("pointerdown", (event) => {
      drag = { x: event.offsetX, y: event.offsetY, view: { ...this.view }, moved: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!drag) return;
      const [dx, dy] = [event.offsetX - drag.x, event.offsetY - drag.y];
      drag.moved ||= Math.hypot(dx, dy) > 4;
      if (!drag.moved) return;
      Object.assign(this.view, { x: drag.view.x - dx / this.scale, y: drag.view.y + dy / this.scale });
      this.draw();
    });
    canvas.addEventListener("pointerup", (event) => {
      if (drag && !drag.moved) pick(this.vehicleAt(event.offsetX, event.offsetY));
      drag = null;
    });
    canvas.addEventListener("pointercancel", () => (drag = null));
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return; // a plain wheel scrolls the page
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100));
    }, { passive: false });
  }

  // From metres to pixels, for the present view.
  projection() {
    const { scale, view, canvas } = this;
    const [left, top] = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    return ([x, y]) => [left + (x - view.x) * scale, top - (y - view.y) * scale];
  }

  present() {
    return this.run.vehicles.filter((vehicle) => isPresent(vehicle, this.state.time));
  }

  place(vehicle) {
    return ["x", "y"].map((name) => valueAt(vehicle, name, this.state.time));
  }

  vehicleAt(x, y) {
    const project = this.projection();
    const apart = (vehicle) => {
      const [px, py] = project(this.place(vehicle));
      return Math.hypot(px - x, py - y);
    };
    return nearest(this.present(), apart, Math.max(16, 3 * this.scale));
  }

  draw() {
    const context = freshContext(this.canvas);
    const [project, scale, present] = [this.projection(), this.scale, this.present()];
    if (!(scale > 0)) return;
    this.drawRoad(context, project);
    this.drawCorridors(context, project);
    for (const vehicle of present) this.drawVehicle(context, project, scale, vehicle);
    this.drawContacts(context, project);
    for (const vehicle of present) {
      if (present.length <= MAX_LABELS || vehicle === this.state.picked) this.drawLabel(context, project, scale, vehicle);
    }
    this.drawScaleBar(context, scale);
  }

  drawRoad(context, project) {
    const { colours, picked } = this.state;
    const stroke = (points, strokeStyle, lineWidth) => {
      tracePath(context, points.map(project));
      Object.assign(context, { strokeStyle, lineWidth }).stroke();
    };
    const centreLine = (route) => Array.from(route.x, (x, k) => [x, route.y[k]]);
    // Kerbs first: the lanes then cover those that lie inside the junction.
    for (const { outline } of this.lanes) stroke(outline, colours.kerb, 2.5);
    context.fillStyle = colours.road;
    for (const { outline } of this.lanes) {
      stroke(outline, colours.road, 0.5);
      context.fill();
    }
    for (const route of this.run.routes) stroke(centreLine(route), colours.guide, 0.75);
    if (picked?.route) stroke(centreLine(picked.route), picked.cav ? colours.cav : colours.hdv, 1.5);
    context.save();
    context.lineCap = "butt";
    context.setLineDash([STRIPE * this.scale]);
    for (const { points, width } of this.run.crosswalks) stroke(points, "#fff", width * this.scale);
    context.restore();
    for (const line of this.run.holdLines) stroke(line, colours.ink, 2);
  }

  // Where the coordinator expects the centre of the picked human to stay.
  drawCorridors(context, project) {
    const { run, state } = this;
    const cycle = forecastAt(run, state.time);
    if (!cycle || !state.picked || state.time - cycle.time > 4 * run.period) return;
    context.save();
    Object.assign(context, { fillStyle: state.colours.hdv, globalAlpha: 0.3 });
    for (const envelope of cycle.envelopes.filter((each) => ownerOf(run, cycle, each) === state.picked)) {
      const { route, position } = envelope;
      const steps = Array.from({ length: Math.ceil(position.at(-1) - position[0]) }, (_, k) => position[0] + k);
      const side = (offsets) => steps.map((p) => project(pointOn(route, p, interpolate(position, offsets, p))));
      tracePath(context, [...side(envelope.left), ...side(envelope.right).reverse()]);
      context.fill();
    }
    context.restore();
  }

  drawVehicle(context, project, scale, vehicle) {
    const { colours, picked, time } = this.state;
    const [length, width] = [vehicle.length, vehicle.width].map((size) => Math.max(size * scale, 3));
    context.save();
    context.translate(...project(this.place(vehicle)));
    context.rotate(-valueAt(vehicle, "yaw", time));
    context.fillStyle = vehicle.cav ? colours.cav : colours.hdv;
    context.beginPath();
    context.roundRect(-length / 2, -width / 2, length, width, width / 5);
    context.fill();
    Object.assign(context, { fillStyle: colours.card, globalAlpha: 0.7 });
    if (vehicle.route) context.fillRect(length * 0.12, -width * 0.36, length * 0.14, width * 0.72);
    if (vehicle === picked) {
      Object.assign(context, { strokeStyle: colours.ink, lineWidth: 2, globalAlpha: 1 });
      context.beginPath();
      context.roundRect(-length / 2 - 3, -width / 2 - 3, length + 6, width + 6, 4);
      context.stroke();
    }
    context.restore();
  }

  drawContacts(context, project) {
    for (const [time, x, y] of this.run.contacts) {
      if (this.state.time < time - 1e-6 || this.state.time > time + CONTACT_SHOWN) continue;
      context.beginPath();
      context.arc(...project([x, y]), Math.max(14, 4 * this.scale), 0, 2 * Math.PI);
      Object.assign(context, { strokeStyle: this.state.colours.bad, lineWidth: 3 }).stroke();
    }
  }

  // A name stands to the right of its vehicle, which in right-hand traffic is off the road.
  drawLabel(context, project, scale, vehicle) {
    const { colours, time } = this.state;
    const yaw = valueAt(vehicle, "yaw", time);
    const text = shortened(vehicle.id, 18);
    const half = context.measureText(text).width / 2;
    const clear = (vehicle.width / 2 + 1) * scale + 5;
    const [px, py] = project(this.place(vehicle));
    const [x, y] = [px + (clear + half) * Math.sin(yaw), py + (clear + 6) * Math.cos(yaw)];
    if (px < 0 || px > this.canvas.clientWidth) return;
    const inside = clamp(x, half + 2, this.canvas.clientWidth - half - 2);
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
    Object.assign(context, { strokeStyle: colours.ground, fillStyle: colours.ink });
    context.strokeText(text, inside, y);
    context.fillText(text, inside, y);
  }

  drawScaleBar(context, scale) {
    const metres = roundStep(40 / scale);
    const y = this.canvas.clientHeight - 12;
    Object.assign(context, { fillStyle: this.state.colours.muted, textAlign: "left", textBaseline: "bottom" });
    context.fillRect(12, y, metres * scale, 2);
    context.fillText(`${+metres.toPrecision(3)} m`, 12, y - 3);
  }
}

function shortened(text, most) {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

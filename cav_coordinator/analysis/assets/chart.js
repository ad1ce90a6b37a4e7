// A chart over the shared time axis. The cursor has a canvas of its own, so playing redraws little.

const PAD = { left: 40, right: 16, top: 8, bottom: 20 };

// `subject` gives the chart its `range()`, `plot(chart)`, and optionally `overlay(chart)`,
// `vehicleAt(chart, x, y)` and `logarithmic`.
class Chart {
  constructor(element, subject, state, seek, pick) {
    Object.assign(this, { element, subject, state });
    [this.back, this.front] = [0, 1].map(() => element.appendChild(document.createElement("canvas")));
    let pressed = null;
    element.addEventListener("pointerdown", (event) => {
      pressed = event.offsetX;
      element.setPointerCapture(event.pointerId);
    });
    element.addEventListener("pointermove", (event) => {
      if (pressed === null || Math.abs(event.offsetX - pressed) <= 3) return;
      pressed = -Infinity; // a drag from now on, wherever it ends
      seek(this.timeAt(event.offsetX));
    });
    element.addEventListener("pointerup", (event) => {
      const clicked = Number.isFinite(pressed);
      pressed = null;
      if (!clicked) return;
      const vehicle = subject.vehicleAt?.(this, event.offsetX, event.offsetY);
      seek(this.timeAt(event.offsetX));
      if (vehicle) pick(vehicle);
    });
    element.addEventListener("pointercancel", () => (pressed = null));
  }

  x(time) {
    return PAD.left + ((time - this.state.from) / this.state.span) * this.width;
  }

  y(value) {
    const scaled = this.subject.logarithmic ? (v) => Math.log10(Math.max(v, this.low)) : (v) => v;
    return PAD.top + (this.height * (scaled(this.high) - scaled(value))) / (scaled(this.high) - scaled(this.low));
  }

  timeAt(x) {
    return this.state.from + clamp((x - PAD.left) / this.width, 0, 1) * this.state.span;
  }

  draw() {
    this.width = Math.max(this.element.clientWidth - PAD.left - PAD.right, 1);
    this.height = Math.max(this.element.clientHeight - PAD.top - PAD.bottom, 1);
    [this.low, this.high] = this.subject.range();
    this.context = freshContext(this.back);
    this.drawAxes();
    this.clipped(() => this.subject.plot(this));
  }

  drawCursor() {
    this.context = freshContext(this.front);
    this.clipped(() => {
      this.subject.overlay?.(this);
      this.context.fillStyle = this.state.colours.ink;
      this.context.fillRect(this.x(this.state.time) - 0.5, PAD.top, 1, this.height);
    });
  }

  clipped(paint) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(PAD.left - 1, PAD.top - 4, this.width + 2, this.height + 8);
    this.context.clip();
    paint();
    this.context.restore();
  }

  drawAxes() {
    const { context, state } = this;
    const values = this.subject.logarithmic
      ? multiples(Math.log10(this.low), Math.log10(this.high), 1).map((power) => 10 ** power)
      : multiples(this.low, this.high, roundStep(((this.high - this.low) * 20) / this.height));
    const times = multiples(state.from, state.from + state.span, roundStep((state.span * 55) / this.width));
    context.fillStyle = state.colours.grid;
    for (const value of values) context.fillRect(PAD.left, Math.round(this.y(value)), this.width, 1);
    for (const time of times) context.fillRect(Math.round(this.x(time)), PAD.top, 1, this.height);
    Object.assign(context, { fillStyle: state.colours.muted, textAlign: "right", textBaseline: "middle" });
    for (const value of values) context.fillText(+value.toPrecision(6), PAD.left - 6, this.y(value));
    Object.assign(context, { textAlign: "center", textBaseline: "top" });
    for (const time of times) context.fillText(`${+time.toPrecision(8)} s`, this.x(time), PAD.top + this.height + 7);
  }

  styled(style, paint) {
    this.context.save();
    Object.assign(this.context, style);
    paint(this.context);
    this.context.restore();
  }

  line(times, values, style, dash = []) {
    const { from, span } = this.state;
    const last = Math.min(lastUpTo(times, from + span) + 1, times.length - 1);
    this.styled(style, (context) => {
      context.setLineDash(dash);
      context.beginPath();
      for (let k = Math.max(lastUpTo(times, from), 0); k <= last; k++) context.lineTo(this.x(times[k]), this.y(values[k]));
      context.stroke();
    });
  }

  limit(times, values) {
    this.line(times, values, { strokeStyle: this.state.colours.bad, lineWidth: 1.25 }, [5, 4]);
  }

  level(value) {
    this.limit([this.state.from, this.state.from + this.state.span], [value, value]);
  }

  dot(time, value, radius, style) {
    this.styled(style, (context) => {
      context.beginPath();
      context.arc(this.x(time), this.y(value), radius, 0, 2 * Math.PI);
      context.fill();
    });
  }

  note(text) {
    const style = { fillStyle: this.state.colours.muted, textAlign: "center", textBaseline: "middle" };
    this.styled(style, (context) => context.fillText(text, PAD.left + this.width / 2, PAD.top + this.height / 2));
  }
}

function multiples(low, high, step) {
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  return Array.from({ length: Math.max(last - first + 1, 0) }, (_, k) => (first + k) * step);
}

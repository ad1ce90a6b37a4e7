// What each chart shows.

const MAX_ACCELERATION_SHOWN = 10; // m/s²; a scripted driver's jump must not flatten the rest

function chartSubjects(run, state) {
  const inEntry = (route) => state.entry === null || route?.entry === state.entry;
  const inSpan = (first, last) => last >= state.from && first <= state.from + state.span;
  const colourOf = (vehicle) => (vehicle.cav ? state.colours.cav : state.colours.hdv);
  const extent = (lists, low, high) => {
    for (const list of lists) for (const value of list) [low, high] = [Math.min(low, value), Math.max(high, value)];
    return [low, high];
  };
  const extentOf = (name, low, high) => extent(run.vehicles.map((vehicle) => vehicle[name]), low, high);

  // A line for each vehicle, between what `below` and `above` draw. With `planned`, also each
  // CAV's profile as of the cursor and, faintly, all those of a vehicle that is picked or alone.
  function lines(name, range, { below, above, overlay, planned }) {
    const drawn = () => run.vehicles.filter((vehicle) => (
      inSpan(vehicle.first, vehicle.last)
      && (inEntry(vehicle.route) || vehicle === state.picked)
      && (vehicle.route || name !== "position")
    ));
    return {
      range: () => range,
      plot(chart) {
        const vehicles = drawn();
        const picked = vehicles.includes(state.picked) ? state.picked : null;
        const globalAlpha = clamp(4 / Math.sqrt(vehicles.length), 0.25, 0.95) * (picked ? 0.35 : 1);
        const lineWidth = vehicles.length > 60 ? 1 : 1.5;
        below?.(chart);
        const alone = picked ?? (vehicles.length === 1 ? vehicles[0] : null);
        if (planned && alone) {
          const style = { strokeStyle: state.colours.plan, lineWidth: 1, globalAlpha: 0.25 };
          for (const profile of alone.profiles) chart.line(profile.time, profile[name], style);
        }
        for (const vehicle of vehicles) {
          chart.line(vehicle.time, vehicle[name], { strokeStyle: colourOf(vehicle), lineWidth, globalAlpha });
        }
        if (picked) chart.line(picked.time, picked[name], { strokeStyle: colourOf(picked), lineWidth: 3 });
        above?.(chart);
        if (!vehicles.length) chart.note("No vehicle in this time span");
      },
      overlay(chart) {
        overlay?.(chart);
        for (const vehicle of planned ? drawn() : []) {
          const profile = profileAt(vehicle, state.time);
          if (!profile || (state.picked && state.picked !== vehicle)) continue;
          chart.line(profile.time, profile[name], { strokeStyle: state.colours.plan, lineWidth: 2 });
        }
      },
      vehicleAt(chart, x, y) {
        const time = chart.timeAt(x);
        const apart = (vehicle) => Math.abs(chart.y(valueAt(vehicle, name, time)) - y);
        return nearest(drawn().filter((vehicle) => isPresent(vehicle, time)), apart, 8);
      },
    };
  }

  function conflictArea(chart) {
    const routes = state.picked?.route ? [state.picked.route] : run.routes.filter((route) => inEntry(route));
    const ends = routes.filter((route) => route.hold !== null).map((route) => [route.hold, route.clear]);
    if (!ends.length) return;
    const [hold, clear] = extent(ends, Infinity, -Infinity);
    chart.styled({ fillStyle: state.colours.solve, globalAlpha: 0.16 }, (context) => {
      context.fillRect(chart.x(state.from), chart.y(clear), chart.width, chart.y(hold) - chart.y(clear));
    });
  }

  function envelopes(chart) {
    const cycle = forecastAt(run, state.time);
    const shown = (cycle?.envelopes ?? []).filter((envelope) => inEntry(envelope.route));
    const faint = clamp(0.3 / Math.sqrt(shown.length), 0.03, 0.2);
    for (const envelope of shown) {
      const owner = ownerOf(run, cycle, envelope);
      if (owner && owner.last < state.time) continue;
      const side = (times) => Array.from(times, (time, k) => [chart.x(cycle.start + time), chart.y(envelope.position[k])]);
      const globalAlpha = !state.picked ? faint : owner === state.picked ? 0.25 : faint / 2;
      chart.styled({ fillStyle: state.colours.hdv, globalAlpha }, (context) => {
        tracePath(context, [...side(envelope.earliest), ...side(envelope.latest).reverse()]);
        context.fill();
      });
    }
  }

  const routed = run.vehicles.filter((vehicle) => vehicle.route);
  const topLimit = extent(routed.map((vehicle) => vehicle.limit), 0, 0)[1];
  const [braking, speeding] = extentOf("acceleration", -run.maxBraking, run.maxAcceleration)
    .map((value) => clamp(value, -MAX_ACCELERATION_SHOWN, MAX_ACCELERATION_SHOWN));
  const slowest = extent([run.cycles.cycle], 0, 1000 * run.period)[1];
  const drawnGaps = () => run.gaps.filter((gap) => (
    inSpan(gap.time, gap.time) && (inEntry(gap.first.route) || inEntry(gap.second.route))
  ));

  return {
    distance: lines("position", extent(run.routes.map((route) => route.position), 0, 1), {
      below: conflictArea,
      overlay: envelopes,
      planned: true,
    }),
    speed: lines("speed", [0, 1.08 * extentOf("speed", 0, Math.max(topLimit, 1))[1]], {
      planned: true,
      above(chart) {
        if (state.picked?.route) chart.limit(state.picked.time, state.picked.limit);
        else if (topLimit) chart.level(topLimit);
      },
    }),
    acceleration: lines("acceleration", [braking - 0.5, speeding + 0.5], {
      above(chart) {
        const [up, down] = state.picked?.limits ?? [run.maxAcceleration, run.maxBraking];
        for (const value of [up, -down]) chart.level(value);
      },
    }),
    gaps: {
      range: () => [0, run.gapWindow],
      plot(chart) {
        const gaps = drawnGaps();
        chart.level(run.timeGap);
        for (const { time, gap, first, second } of gaps) {
          const own = state.picked === first || state.picked === second;
          const fillStyle = gap === 0 ? state.colours.bad : colourOf(second);
          const globalAlpha = own ? 1 : state.picked ? 0.25 : 0.8;
          chart.dot(time, gap, own ? 5 : gaps.length > 300 ? 1.75 : 3.5, { fillStyle, globalAlpha });
        }
        if (!gaps.length) chart.note(`No gap of ${run.gapWindow} s or less in this time span`);
      },
      vehicleAt: (chart, x, y) => (
        nearest(drawnGaps(), (gap) => Math.hypot(chart.x(gap.time) - x, chart.y(gap.gap) - y), 10)?.second
      ),
    },
    cycles: {
      logarithmic: true,
      range: () => [0.1, 10 ** Math.ceil(Math.log10(1.2 * slowest))],
      plot(chart) {
        const { time, cycle, solve, status } = run.cycles;
        chart.level(1000 * run.period);
        chart.line(time, solve, { strokeStyle: state.colours.solve, lineWidth: 1 });
        chart.line(time, cycle, { strokeStyle: state.colours.ink, lineWidth: 1.25 });
        status.forEach((label, k) => {
          if (label !== "ok" && label !== "idle") chart.dot(time[k], cycle[k], 3, { fillStyle: state.colours.bad });
        });
        if (!time.length) chart.note("No cycle was run");
      },
    },
  };
}

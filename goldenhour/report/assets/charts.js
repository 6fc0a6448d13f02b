"use strict";
// The time line and the curves, as SVG.

// Each ambulance is a row that is itself a button, so a click cannot open another.
function timeline(view, onPick) {
  const working = view.ambulances.filter((unit) => unit.stops.length);
  const end = Math.max(1, view.clock, ...working.map((unit) => unit.stops.at(-1).depart));
  const x = (minute) => ((1000 * minute) / end).toFixed(1);
  const row = (unit) => {
    const bars = { past: "", empty: "", loaded: "", stops: "" };
    let left = 0, aboard = 0;
    for (const stop of unit.stops) {
      const kind = FINISHED.includes(stop.state) ? "past" : aboard ? "loaded" : "empty";
      bars[kind] += `M${x(left)} 7H${x(stop.depart)}`;
      bars.stops += `M${x(stop.arrive)} 1V13`;
      aboard += stop.action === "pickup" ? 1 : -(stop.casualties?.length ?? 0);
      left = stop.depart;
    }
    if (view.clock) bars.now = `M${x(view.clock)} 0V14`;
    const paths = Object.entries(bars).map(([kind, d]) => h(`path.${kind}`, { d }));
    return h("button.lane", { type: "button", "data-key": unit.id, onclick: () => onPick("ambulance", unit.id) },
      h("span", {}, nameOf(unit)), h("svg", { viewBox: "0 0 1000 14", preserveAspectRatio: "none" }, paths));
  };
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => h("span", {}, timeOf(view.start, share * end, view.clockChanges)));
  return [
    remark("A thin line is driving empty, a thick one is driving loaded, and a dotted one is past. Ticks are stops."),
    h("div.ticks", {}, ticks), working.map(row),
  ];
}

// `lines` are lists of [x, y]. The first is solid and the others are dashed. `marks` are [point, text].
function curve(lines, xName, yName, marks = []) {
  const points = lines.flat();
  if (!points.length) return null;
  const range = (axis) => [Math.min, Math.max].map((most) => most(...points.map((point) => point[axis])));
  const [[left, right], [low, high]] = [range(0), range(1)];
  const place = ([x, y]) => [60 + (420 * (x - left)) / (right - left || 1), 150 - (130 * (y - low)) / (high - low || 1)];
  const label = (x, y, anchor, text) => h("text", { x, y, "text-anchor": anchor }, text);
  return h("svg.curve", { viewBox: "0 0 500 190", role: "img", "aria-label": `${yName} against ${xName}` },
    h("path.axis", { d: "M60 15V155H485" }),
    lines.filter((line) => line.length).map((line, n) => h(n ? "path.other" : "path.main", { d: `M${line.map(place).join("L")}` })),
    marks.map(([point, text]) => {
      const [x, y] = place(point);
      return [label(x, y + 3, "middle", "●"), label(x + 3, y + (y > 135 ? -6 : 15), point[0] === right ? "end" : "start", text)];
    }),
    label(55, 24, "end", number(high, 0)), label(55, 153, "end", number(low, 0)), label(60, 10, "start", yName),
    label(60, 170, "middle", number(left)), label(480, 170, "middle", number(right)), label(270, 185, "middle", xName));
}

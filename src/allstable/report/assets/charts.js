// Histograms, and the plot of one side's cost against the other's. Both are drawn at their real size.

const label = (x, y, text, anchor = "middle", more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);

// `counts[i]` is how many values lie in the i-th run of `step` numbers from `first`.
function bars(width, caption, counts, first, step) {
  const [height, base, slot] = [112, 94, Math.min(56, width / counts.length)];
  const [tallest, every] = [largest(counts), Math.ceil((step > 1 ? 52 : 26) / slot)];
  const names = counts.map((_, i) => (step > 1 ? `${first + i * step}–${first + (i + 1) * step - 1}` : `${first + i}`));
  const marks = counts.flatMap((count, i) => {
    const [x, size] = [(i + 0.5) * slot, count ? Math.max(1, (76 * count) / tallest) : 0];
    const bar = { class: "bar", x: x - 0.4 * slot, width: 0.8 * slot, y: base - size, height: size };
    return [
      svg("rect", bar, svg("title", {}, `${names[i]}: ${figure(count)}`)),
      count && (slot >= 22 || count === tallest) ? label(x, base - size - 3, figure(count)) : [],
      i % every ? [] : label(step > 1 ? i * slot : x, base + 14, `${first + i * step}`, step > 1 ? "start" : "middle"),
    ].flat();
  });
  const words = `${caption}: ${counts.map((count, i) => `${count} at ${names[i]}`).join(", ")}`;
  const axis = svg("line", { class: "axis", x1: 0, x2: slot * counts.length, y1: base, y2: base });
  const chart = svg("svg", { class: "chart", height, role: "img", "aria-label": words }, axis, marks);
  return html("figure", {}, html("figcaption", {}, caption), chart);
}

function histogram(width, caption, values, first, last) {
  const wanted = (last - first + 1) / 12;
  const step = [1, 2, 5, 10].map((unit) => unit * 10 ** Math.max(0, Math.floor(Math.log10(wanted)))).find((each) => each >= wanted);
  const counts = range(Math.floor((last - first) / step) + 1).map(() => 0);
  for (const value of values) counts[Math.floor((value - first) / step)] += 1;
  return bars(width, step > 1 ? `${caption}, in steps of ${step}` : caption, counts, first, step);
}

function drawRanks() {
  const rows = SIDES.map((side) => {
    const own = ranks(side);
    const mean = own.length ? (sum(own) / own.length).toFixed(2) : "–";
    return { cells: [side === "left" ? "Left" : "Right", sum(own), mean, largest(own), own.filter((rank) => rank === 1).length] };
  });
  redraw(byId("costs"), table(["Side", "#Cost", "#Mean rank", "#Worst rank", "#First choices"], rows));
  const box = byId("histograms");
  box.replaceChildren(html("div"), html("div"));
  const width = box.firstChild.clientWidth;
  // The axis spans every stable matching, so that the bars can be compared from one to the next.
  const drawn = (side) => histogram(width, `Pairs by ${side} rank`, ranks(side), 1, largest(pairs[`${side}Rank`]) || 1);
  box.replaceChildren(...SIDES.map(drawn));
}

function drawLotteries() {
  const [box, { placed }] = [byId("lotteries"), data.lotteries];
  const values = placed.flatMap(([size, times]) => Array(times).fill(size));
  const caption = `Lotteries by pairs placed (this tie-breaking places ${figure(ranks("left").length)})`;
  box.replaceChildren(histogram(box.clientWidth, caption, values, values[0], values.at(-1)));
}

function drawTradeoff() {
  const box = byId("tradeoff");
  const [width, height] = [box.clientWidth, 230];
  const now = { left: sum(ranks("left")), right: sum(ranks("right")) };
  const ends = (side) => [Math.min, Math.max].map((pick) => pick(...data.optima.map((point) => point[side])));
  const scale = ([low, high], from, to) => (value) => from + ((to - from) * (value - low)) / (high - low || 1);
  const [x, y] = [scale(ends("left"), 74, width - 24), scale(ends("right"), height - 44, 18)];
  const choose = (point) => () => show(unpacked(point.set));
  const title = (point) => svg("title", {}, `${point.names?.join(", ") ?? "frontier"}: ${figure(point.left)} / ${figure(point.right)}`);
  const radius = data.frontier.length > 60 ? 1.6 : 3;
  const dots = data.frontier.map((point) =>
    svg("circle", { class: "frontier", cx: x(point.left), cy: y(point.right), r: radius, onclick: choose(point) }, title(point)));
  const tagged = [];
  const optima = data.optima.flatMap((point) => {
    const [cx, cy] = [x(point.left), y(point.right)];
    const diamond = svg("path", { class: "optimum", d: `M${cx},${cy - 6}l6,6l-6,6l-6,-6z`, onclick: choose(point) }, title(point));
    let top = cy - 8;
    while (tagged.some((other) => Math.abs(other.cx - cx) < 90 && Math.abs(other.top - top) < 12)) top -= 4;
    tagged.push({ cx, top });
    const [at, anchor] = cx > width - 100 ? [cx + 6, "end"] : [cx + 9, "start"];
    return top < 8 ? [diamond] : [diamond, label(at, top, point.names[0], anchor, { class: "tag" })];
  });
  const axes = [
    svg("path", { class: "axis", fill: "none", d: `M60,8V${height - 30}H${width}` }),
    ...ends("left").map((cost) => label(x(cost), height - 16, figure(cost))),
    ...ends("right").map((cost) => label(55, y(cost) + 4, figure(cost), "end")),
    label((width + 60) / 2, height - 12, "left cost"),
    label(55, height / 2 - 10, "right cost", "end"),
  ];
  const ring = svg("circle", { class: "current", cx: x(now.left), cy: y(now.right), r: 9 });
  const words = `This matching costs left ${figure(now.left)} and right ${figure(now.right)}`;
  box.replaceChildren(
    svg("svg", { class: "chart", height, role: "img", "aria-label": words }, axes, dots, optima, ring),
    html("p", { class: "legend" }, ["◯ this matching", "◆ an objective’s best", "• the frontier: none is better for both sides"]
      .slice(0, dots.length ? 3 : 2).map((text) => html("span", {}, text))),
  );
}

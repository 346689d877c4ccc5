// The ranks obtained, and the plot of one side's cost against the other's.

function drawRanks() {
  const rows = SIDES.map((side) => {
    const own = ranks(side).filter(Boolean);
    const mean = own.length ? (sum(own) / own.length).toFixed(2) : "–";
    const firsts = state.partners[side].flat().filter((pair) => numberOf(side, pair) === 1);
    return {
      cells: [
        capital(data[side].words.together),
        sum(own),
        mean,
        largest(own) || "–",
        data[side].hasChoices ? firsts.length : "–",
      ],
    };
  });
  redraw(
    byId("costs"),
    table(["Side", "#Cost", "#Mean rank", "#Worst rank", "#First choices"], rows),
  );
  const drawn = (side) =>
    histogram(
      histogramWidth,
      `Pairs by ${sideLabel(side)} rank`,
      ranks(side).filter(Boolean),
      1,
      Math.max(5, largest(ranks(side))),
    );
  byId("histograms").replaceChildren(...SIDES.map(drawn));
}

// What depends on the page's width is worked out here, and not again at each click.
let histogramWidth = 0;
let moveRing = () => {};

function layOutCharts() {
  byId("histograms").replaceChildren(html("div"), html("div"));
  histogramWidth = byId("histograms").firstChild.clientWidth;
  drawRanks();
  if (byId("tradeoff")) drawTradeoff();
  if (byId("lotteries")) drawLotteries();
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
  const ends = (side) =>
    [Math.min, Math.max].map((pick) => pick(...data.optima.map((point) => point[side])));
  const scale =
    ([low, high], from, to) =>
    (value) =>
      from + ((to - from) * (value - low)) / (high - low || 1);
  const [x, y] = [scale(ends("left"), 74, width - 24), scale(ends("right"), height - 44, 18)];
  const choose = (point) => () => show(unpacked(point.set));
  const title = (point) =>
    svg(
      "title",
      {},
      `${point.names?.join(", ") ?? "frontier"}: ${figure(point.left)} / ${figure(point.right)}`,
    );
  const radius = data.frontier.length > 60 ? 1.6 : 3;
  const dots = data.frontier.map((point) =>
    svg(
      "circle",
      {
        class: "frontier",
        cx: x(point.left),
        cy: y(point.right),
        r: radius,
        onclick: choose(point),
      },
      title(point),
    ),
  );
  const diamonds = data.optima.map((point) =>
    svg(
      "path",
      {
        class: "optimum",
        d: `M${x(point.left)},${y(point.right) - 6}l6,6l-6,6l-6,-6z`,
        onclick: choose(point),
      },
      title(point),
    ),
  );
  // Optima that nearly coincide share one tag.
  const tags = [];
  data.optima.forEach((point, index) => {
    const [cx, cy, last] = [x(point.left), y(point.right), tags.at(-1)];
    if (last && cx - last.cx < 12 * last.letters.length && Math.abs(cy - last.cy) < 11)
      last.letters.push(letter(index));
    else tags.push({ cx, cy, letters: [letter(index)] });
  });
  const optima = [
    ...diamonds,
    ...tags.map(({ cx, cy, letters }) =>
      label(cx + 9, cy - 7, letters.join(" "), "start", { class: "tag" }),
    ),
  ];
  const axes = [
    svg("path", { class: "axis", fill: "none", d: `M60,8V${height - 30}H${width}` }),
    ...ends("left").map((cost) => label(x(cost), height - 16, figure(cost))),
    ...ends("right").map((cost) => label(55, y(cost) + 4, figure(cost), "end")),
    label((width + 60) / 2, height - 12, `${sideLabel("left")} cost`),
    label(0, 0, `${sideLabel("right")} cost`, "middle", {
      transform: `translate(48 ${height / 2 - 12}) rotate(-90)`,
    }),
  ];
  const ring = svg("circle", { class: "current", r: 9 });
  const words = data.optima
    .map((point, index) => `${letter(index)} costs ${point.left} and ${point.right}`)
    .join("; ");
  box.replaceChildren(
    svg(
      "svg",
      { class: "chart", height, role: "img", "aria-label": words },
      axes,
      dots,
      optima,
      ring,
    ),
  );
  moveRing = () => fill(ring, { cx: x(sum(ranks("left"))), cy: y(sum(ranks("right"))) }, []);
  moveRing();
}

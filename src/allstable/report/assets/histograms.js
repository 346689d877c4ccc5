// Histograms, drawn at their real size.

const label = (x, y, text, anchor = "middle", more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, text);

// `counts[i]` is how many values lie in the i-th run of `step` numbers from `first`.
// Charts that are given one `ceiling` can be compared.
function bars(width, caption, counts, first, step, ceiling) {
  const [height, base, slot] = [112, 94, Math.min(56, width / counts.length)];
  const [tallest, every] = [largest(counts), Math.ceil((step > 1 ? 52 : 26) / slot)];
  const names = counts.map((_, i) =>
    step > 1 ? `${first + i * step}–${first + (i + 1) * step - 1}` : `${first + i}`,
  );
  const marks = counts.flatMap((count, i) => {
    const [x, size] = [
      (i + 0.5) * slot,
      count ? Math.max(1, (76 * count) / Math.max(tallest, ceiling)) : 0,
    ];
    const bar = {
      class: "bar",
      x: x - 0.4 * slot,
      width: 0.8 * slot,
      y: base - size,
      height: size,
    };
    return [
      svg("rect", bar, svg("title", {}, `${names[i]}: ${figure(count)}`)),
      count && (slot >= 22 || count === tallest) ? label(x, base - size - 3, figure(count)) : [],
      i % every
        ? []
        : label(
            step > 1 ? i * slot : x,
            base + 14,
            `${first + i * step}`,
            step > 1 ? "start" : "middle",
          ),
    ].flat();
  });
  const words = `${caption}: ${counts.map((count, i) => `${count} at ${names[i]}`).join(", ")}`;
  const axis = svg("line", { class: "axis", x1: 0, x2: slot * counts.length, y1: base, y2: base });
  const chart = svg(
    "svg",
    { class: "chart", height, role: "img", "aria-label": words },
    axis,
    marks,
  );
  return html("figure", {}, html("figcaption", {}, caption), chart);
}

function histogram(width, caption, values, first, last, ceiling = 0) {
  const wanted = (last - first + 1) / 12;
  const step = [1, 2, 5, 10]
    .map((unit) => unit * 10 ** Math.max(0, Math.floor(Math.log10(wanted))))
    .find((each) => each >= wanted);
  const counts = range(Math.floor((last - first) / step) + 1).map(() => 0);
  for (const value of values) counts[Math.floor((value - first) / step)] += 1;
  const words = step > 1 ? `${caption}, in steps of ${step}` : caption;
  return bars(width, words, counts, first, step, ceiling);
}

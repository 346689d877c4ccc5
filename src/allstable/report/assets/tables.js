// The matching and the demand for each right agent, and the matching as a file.

const costInWords = (side) => `${sideLabel(side)} cost ${figure(sum(ranks(side)))}`;

// After improve, only the matching that is best for the left side is sure to have no losers.
// Who is placed is the same in all, and nobody lost a place.
function againstLottery() {
  const changes = state.partners.left
    .flat()
    .map((pair) => Math.sign(rankOf("left", pair) - data.lotteryRanks[pairs.left[pair]]));
  const [gained, lost] = [-1, 1].map((sign) => changes.filter((each) => each === sign).length);
  const who = data.left.words[gained === 1 ? "kind" : "kinds"];
  return `Here ${figure(gained)} ${who} gained on the lottery, and ${figure(lost)} lost.`;
}

function partnerCell(pair) {
  const name = nameButton("right", pairs.right[pair]);
  return fixed.has(pair) ? html("span", {}, name, " (fixed)") : name;
}

function setUpMatching() {
  const filter = html("div", { class: "buttons", role: "group", "aria-label": "Rows to show" });
  byId("matching").append(filter);
  const labels = SIDES.map((side) => capital(sideLabel(side)));
  const titles = [
    ...labels,
    ...labels.map((each) => `#${each}’s rank`),
    ...(data.rotations ? ["Change"] : []),
  ];
  const update = pagedTable(byId("matching"), titles, ({ agent, pair }) => {
    const marked = state.moved.has(pair);
    const partner =
      pair === null
        ? [absent.left.has(agent) ? ABSENT.left : "unmatched", "", ""]
        : [partnerCell(pair), ...SIDES.map((side) => rankOf(side, pair) || "not listed")];
    return {
      marked,
      cells: [nameButton("left", agent), ...partner, marked ? "moved" : ""].slice(0, titles.length),
    };
  });
  const tests = {
    All: () => true,
    Moved: ({ pair }) => state.moved.has(pair),
    Unmatched: ({ agent, pair }) => pair === null && !absent.left.has(agent),
    Fixed: ({ pair }) => fixed.has(pair),
    Withdrawn: ({ agent }) => absent.left.has(agent),
  };
  let chosen = "All";
  function refresh(restart = false) {
    const rows = matchingRows();
    const kinds = Object.keys(tests)
      .map((name) => [name, rows.filter(tests[name])])
      .filter(([name, found]) => found.length || name === "All");
    if (!kinds.some(([name]) => name === chosen)) chosen = "All";
    const choices = kinds.map(([name, found]) =>
      button(`${name} (${figure(found.length)})`, () => ((chosen = name), refresh(true)), {
        "aria-pressed": name === chosen,
      }),
    );
    redraw(filter, rows.length > PAGE && kinds.length > 1 ? choices : []);
    update(rows.filter(tests[chosen]), restart);
    const sentences = [
      data.record !== null &&
        `This is ${isCurrent(unpacked(data.record)) ? "" : "not "}the record’s allocation.`,
      data.record === null && data.hasRecord && "This is not the record’s allocation.",
      `${capital(SIDES.map(costInWords).join(", "))}.`,
      data.lotteryRanks && againstLottery(),
      state.moved.size && `The last step made ${counted(state.moved.size, "new pair")}.`,
    ];
    byId("status").textContent = sentences.filter(Boolean).join(" ");
  }
  listeners.push(refresh);
}

function setUpDemand() {
  const { right } = data;
  const titles = [
    capital(sideLabel("right")),
    ...["#Places", "#Filled", "#Free", "#Listed by", "#First choice of", "#Cut-off"],
  ];
  const update = pagedTable(byId("demand"), titles, (agent) => {
    const last = cutoff("right", agent);
    const shut = absent.right.has(agent) ? ABSENT.right : isClosed(agent) && "closed";
    const filled = state.partners.right[agent].length;
    return {
      cells: [
        nameButton("right", agent),
        right.capacity[agent],
        filled,
        freePlaces(agent),
        right.demand[agent],
        right.firstDemand[agent],
        shut || (last === null ? "not full" : last || (filled ? "all fixed" : "–")),
      ],
    };
  });
  const mostWanted = range(right.names.length).sort(
    (a, b) => right.firstDemand[b] - right.firstDemand[a],
  );
  listeners.push(() => update(mostWanted));
}

// The same file as `allstable match -o`. An apostrophe keeps a name from being run as a formula.
function download() {
  const cell = (name) => {
    const text = /^'*(\s*[=+\-@＝＋－＠]|[\t\r])/.test(name) ? `'${name}` : name;
    return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = matchingRows().map(({ agent, pair }) => {
    const partner =
      pair === null
        ? ["", "", ""]
        : [
            cell(data.right.names[pairs.right[pair]]),
            ...SIDES.map((side) => rankOf(side, pair) || ""),
          ];
    return [cell(data.left.names[agent]), ...partner].join(",");
  });
  const text = ["\ufeffleft,right,left_rank,right_rank", ...lines, ""].join("\r\n");
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  html("a", { href, download: "matching.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

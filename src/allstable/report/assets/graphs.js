// The ways to choose a matching: objectives, the rotation graph or its next steps, the Hasse diagram.

function movesOf(rotation) {
  const moves = made[rotation].slice(0, 6).map((pair, i) => {
    const [from, to] = [broken[rotation][i], pair].map(
      (each) => data.right.names[pairs.right[each]],
    );
    return `${data.left.names[pairs.left[pair]]} from ${from} to ${to}`;
  });
  const more = made[rotation].length - moves.length;
  return moves.join("; ") + (more ? `; and ${figure(more)} more` : "");
}

function setUpOptima() {
  const offers = data.optima.map(({ names, set }, index) => {
    const words = names
      .map((name) => data.phrases[name] + (SIDES.includes(name) ? "" : ` (${name})`))
      .join(" · ");
    return [set, [html("strong", {}, letter(index)), ` ${words}`]];
  });
  if (data.record !== null) offers.unshift([data.record, "The record’s allocation"]);
  for (const [set, words] of offers) {
    const applied = unpacked(set);
    const choice = button(words, () => {
      show(applied);
      reveal(byId("graph")?.querySelector(".ready") ?? byId(`rotation-${data.rotations - 1}`));
    });
    byId("optima").append(choice);
    listeners.push(() => choice.setAttribute("aria-pressed", isCurrent(applied)));
  }
}

// Scroll a drawing to a node, without moving the page.
function reveal(node) {
  if (!node) return;
  const box = node.closest(".drawing");
  box.scrollLeft +=
    node.getBoundingClientRect().left - box.getBoundingClientRect().left - box.clientWidth / 2;
  box.scrollTop +=
    node.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientHeight / 2;
}

// Nodes act as buttons. One is in the tab order, and the arrow keys lead to the others.
function makeButtons(prefix, count, describe, press) {
  const nodes = range(count).map((id) => byId(`${prefix}-${id}`));
  nodes.forEach((node, id) => {
    fill(
      node,
      {
        role: "button",
        tabindex: id ? -1 : 0,
        "aria-label": describe(id),
        onclick: () => press(id),
      },
      [],
    );
    node.onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      if (!step && event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      if (!step) return press(id);
      node.setAttribute("tabindex", -1);
      fill(nodes[(id + step + count) % count], { tabindex: 0 }, []).focus();
    };
  });
  return nodes;
}

function markApplied(node, applied) {
  node.classList.toggle("applied", applied);
  node.setAttribute("aria-pressed", applied);
}

function setUpGraph() {
  const describe = (id) => `Rotation ${id} moves ${movesOf(id)}.`;
  const box = byId("graph");
  byId("scrolls").hidden =
    box.scrollWidth <= box.clientWidth && box.scrollHeight <= box.clientHeight;
  const nodes = makeButtons("rotation", data.rotations, describe, toggle);
  nodes.forEach((node, id) => {
    node.onpointerenter = node.onfocus = () => (byId("rotation").textContent = describe(id));
  });
  listeners.push(() =>
    nodes.forEach((node, id) => {
      markApplied(node, isApplied(id));
      node.classList.toggle("ready", isReady(id));
    }),
  );
}

function setUpSteps() {
  const summary = html("p");
  byId("steps").append(summary);
  const update = pagedTable(byId("steps"), ["Next step", "Who moves"], (id) => ({
    cells: [button(`${isApplied(id) ? "Undo" : "Apply"} ${id}`, () => toggle(id)), movesOf(id)],
  }));
  listeners.push(() => {
    summary.textContent = `${figure(sum(state.applied))} of ${figure(data.rotations)} rotations are applied.`;
    update(
      range(data.rotations).filter(
        (id) => isReady(id) || (isApplied(id) && !successors[id].some(isApplied)),
      ),
    );
  });
}

function setUpHasse() {
  const sets = data.hasse.map((ids) =>
    Uint8Array.from(range(data.rotations), (id) => ids.includes(id)),
  );
  const describe = (index) =>
    `The matching with costs ${byId(`matching-${index}`).textContent.trim()}`;
  const nodes = makeButtons("matching", sets.length, describe, (index) => show(sets[index]));
  listeners.push(() => nodes.forEach((node, index) => markApplied(node, isCurrent(sets[index]))));
}

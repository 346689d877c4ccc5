// The four steps, and what surrounds them.

const STEPS = {
  files: ["Files", "Add your spreadsheets", filesStep],
  check: ["Check", "Check how they were read", checkStep],
  choose: ["Choose", "Choose how to allocate", chooseStep],
  results: ["Results", "The allocation", resultsStep],
};

let shownStep = null;

function draw() {
  const items = Object.entries(STEPS).map(([step, [name]], index) => {
    const isCurrent = step === state.step;
    const control = button(
      `${index + 1} ${name}`,
      () => act("go", { step }),
      isCurrent ? { "aria-current": "step" } : {},
    );
    control.disabled = !isCurrent && !state.openSteps.includes(step);
    return html("li", {}, control);
  });
  redraw(byId("steps"), items);
  if (shownStep !== state.step) {
    const [, title, build] = STEPS[state.step];
    [byId("title").textContent, document.title] = [title, `${title} · allstable`];
    byId("step").replaceChildren(...build());
    if (shownStep) byId("title").focus();
    scrollTo(0, 0);
    if (history.state !== state.step)
      history[shownStep ? "pushState" : "replaceState"](state.step, "");
    shownStep = state.step;
  }
  for (const node of byId("step").children) node.refresh?.();
}

// Work that ends at once shows nothing.
function drawProgress() {
  const [doing, done, total, seconds] = state.progress ?? [];
  byId("step").setAttribute("aria-busy", Boolean(state.progress));
  byId("working").hidden = !(seconds > 0.3);
  if (!state.progress) return;
  if (byId("doing").textContent !== doing) byId("doing").textContent = doing;
  byId("seconds").textContent = `${Math.floor(seconds)} s`;
  if (total) Object.assign(byId("bar"), { max: total, value: done });
  else byId("bar").removeAttribute("value");
}

byId("cancel").onclick = () => act("cancel");
window.onpopstate = (event) => act("go", { step: event.state });
// Files can be dropped on any step. Otherwise the browser would leave the page to show them.
document.ondragover = (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  addFiles([...event.dataTransfer.files]);
};
view("state").then(adopt);

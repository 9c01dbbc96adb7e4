// Answers as the user types. Figures are greyed whenever they are not those of the form.
let asked = 0;
let answering = null;
let pause;

function questionFields() {
  const lines = every("#grid tbody tr").map((line) => every("input", line).map((cell) => cell.value.replace(/\s/g, " ")).join("\t"));
  if ($("#grid")) $("#question").elements.plan.value = lines.join("\n");
  return new FormData($("#question"));
}

async function askUntilCurrent(question, answer) {
  let html;
  let mine;
  while (mine !== asked && question.isConnected) {
    mine = asked;
    const body = questionFields();
    const kept = [...body].filter(([name, value]) => value && !["token", "place"].includes(name));
    home.rename(`${home.address().split("?")[0]}?${new URLSearchParams(kept)}`.slice(0, 100000));
    html = await (await home.fetch(question.getAttribute("action"), { method: "POST", body })).text();
  }
  if (!question.isConnected) return;
  const page = parsed(html);
  answer.replaceChildren(...($("#refusal", page) ?? page.body).childNodes);
  answer.ariaBusy = "false";
  dispatchEvent(new Event("figures"));
  const [measure, original, varied] = $("tbody tr", answer)?.cells ?? [];
  announce(measure ? `${measure.textContent}: ${varied.textContent}, against ${original.textContent}.` : answer.textContent);
}

function ask() {
  clearTimeout(pause);
  answering ??= askUntilCurrent($("#question"), $("#answer"))
    .catch(() => ($("#stopped").hidden = false))
    .finally(() => (answering = null));
  return answering;
}

function showSliders() {
  for (const slider of every("#question [type=range]")) {
    const words = `${slider.value > 0 ? "+" : ""}${slider.value}%`;
    slider.nextElementSibling.textContent = slider.ariaValueText = words;
  }
}

function changed() {
  showSliders();
  asked += 1;
  $("#answer").ariaBusy = "true";
  clearTimeout(pause);
  pause = setTimeout(() => $("#question") && ask(), 60);
}

function nameCells() {
  const headings = every("#grid th").map((heading) => heading.textContent);
  every("#grid tbody tr").forEach((line, number) => {
    every("input", line).forEach((cell, at) => (cell.ariaLabel = `Line ${number + 1}, ${headings[at]}`));
  });
}

function addLine() {
  const last = $("#grid tbody tr:last-child");
  const line = last.parentNode.appendChild(last.cloneNode(true));
  for (const cell of every("input", line)) cell.value = "";
  nameCells();
  return line;
}

addEventListener("page", () => {
  showSliders();
  nameCells();
});
addEventListener("saved", ({ detail }) => {
  const question = $("#question");
  if (question && String(detail) !== question.dataset.saves) changed();
  if (question) question.dataset.saves = detail;
});
on("input", "#question", changed);
on("submit", "#question", (_, event) => {
  event.preventDefault();
  changed();
});
on("submit", "#keep", async (keep, event) => {
  event.preventDefault();
  if ($("#answer").ariaBusy === "true") await ask();
  const body = questionFields();
  for (const [name, value] of new FormData(keep)) body.set(name, value);
  send(keep, body);
});
on("click", "#add-line", () => $("input", addLine()).focus());

on("paste", "#grid td", (cell, event) => {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  let line = null;
  let beyond = false;
  for (const values of text.split(/\r?\n/).map((pasted) => pasted.split("\t"))) {
    line = line ? (line.nextElementSibling ?? addLine()) : cell.parentNode;
    const cells = every("input", line).slice(cell.cellIndex);
    values.forEach((value, at) => (cells[at] ? (cells[at].value = value.trim()) : (beyond ||= !!value.trim())));
  }
  if (beyond) refuse($("#keep"), notice("Some pasted figures fell after the last year, and were left out."));
  changed();
});

on("keydown", "#grid td", (cell, event) => {
  const step = { ArrowDown: "nextElementSibling", Enter: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
  if (!step || (event.target.list && event.key !== "Enter")) return;
  event.preventDefault();
  cell.parentNode[step]?.cells[cell.cellIndex].firstChild.select();
});

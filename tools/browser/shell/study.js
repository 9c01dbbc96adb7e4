// The study's files. They are kept here, so that nothing is lost if the worker is stopped.
const WHY_NOT = {
  NotAllowedError: "The browser was not given permission to use the folder.",
  SecurityError: "This browser, or your organisation’s policy, does not let a page use that folder.",
  QuotaExceededError: "The disk is full. Free some space.",
  NoModificationAllowedError: "A file is open in another program. Close it there.",
  InvalidStateError: "A file is open in another program. Close it there.",
  NotFoundError: "The folder has been moved, or its drive is not connected.",
};
const why = (fault) => (fault instanceof Refusal ? fault.message : (WHY_NOT[fault.name] ?? `The browser said: ${fault.message}`));

const study = {
  name: "",
  files: new Map(),
  unsaved: new Set(),
  folder: null,
  turn: Promise.resolve(),
  release: null,

  /** One thing at a time, so that a file is never read while it is being written. */
  inTurn(step) {
    const done = this.turn.then(step);
    this.turn = done.catch(() => {});
    return done;
  },

  show(trouble = "") {
    const some = this.unsaved.size > 0;
    $("#where").textContent = this.folder
      ? `Working in the folder ${this.name}. ${some ? "Some files are not saved yet." : "Results are saved there."}`
      : this.files.size
        ? `This study is only in this tab. ${some ? "Download it to keep your work." : "Drop an edited workbook here to replace it."}`
        : "No folder is open. You can still try the example.";
    $("#keep-zip").hidden = !this.files.size || (this.folder && !some);
    $("#save-again").hidden = !(this.folder && some && trouble);
    $("#trouble").textContent = trouble;
    $("#trouble").hidden = !trouble;
  },

  async take(changes) {
    for (const [path, content] of changes) content ? this.files.set(path, content) : this.files.delete(path);
    if (changes.size) await engine.call("put", changes);
  },

  async follow() {
    if (this.folder) await this.inTurn(async () => this.take(await this.folder.read(this.unsaved)));
  },

  /** Take what the app has written, and save it if there is a folder. */
  collect() {
    return this.inTurn(async () => {
      const { written, deleted } = await engine.call("changes");
      for (const [path, content] of written) this.files.set(path, content);
      for (const path of deleted) this.files.delete(path);
      for (const path of [...written.map(([name]) => name), ...deleted]) this.unsaved.add(path);
      if (written.length || deleted.length) await this.save();
    });
  },

  async save() {
    try {
      await this.folder?.write(new Map([...this.unsaved].map((path) => [path, this.files.get(path)])));
      if (this.folder) this.unsaved.clear();
      this.show();
    } catch (fault) {
      this.show(`The new files could not be saved, and the folder is as it was. ${why(fault)} They are safe in this tab: try again, or download them.`);
    }
  },

  mayLeave() {
    if (engine.progress) throw new Refusal("A task is under way. Wait for it, or cancel it.");
    return !this.unsaved.size || confirm("The study in this tab has work that is not saved. Leave it?");
  },

  async open(name, files, folder = null, release = null) {
    this.release?.();
    await this.inTurn(async () => {
      await engine.call("reset");
      Object.assign(this, { name, folder, release, files: new Map(), unsaved: new Set() });
      await this.take(files);
    });
    this.show();
    home.go("/");
  },

  async choose() {
    if (!this.mayLeave()) return;
    const folder = new Folder(await showDirectoryPicker({ id: "popgrp", mode: "readwrite" }));
    const { name } = folder.handle;
    const files = await folder.read(new Set());
    const isOurs = this.folder && this.name === name;
    const release = isOurs ? this.release : await lockFor(name);
    if (isOurs) this.release = null;
    await this.open(name, files, folder, release);
  },

  /** A folder or a zip becomes the study. Loose workbooks take the place of those of their names. */
  async bring(given) {
    const wanted = given.filter(([path]) => isWanted(path));
    checkSize(wanted.map(([, file]) => file));
    if (!wanted.length) throw new Refusal("There is no workbook in that.");
    const read = await Promise.all(wanted.map(async ([path, file]) => [path, new Uint8Array(await file.arrayBuffer())]));
    const [[first, content]] = read;
    if (first.includes("/")) {
      if (this.mayLeave()) await this.open(first.split("/")[0], new Map(read.map(([path, bytes]) => [path.replace(/^[^/]*\//, ""), bytes])));
    } else if (read.length === 1 && /\.zip$/i.test(first)) {
      const files = await engine.call("unzipped", content, MOST_BYTES);
      if (typeof files === "string") throw new Refusal(`${first} cannot be opened, as ${files}.`);
      if (this.mayLeave()) await this.open(first.slice(0, -4), new Map(files));
    } else await this.replace(read);
  },

  async replace(loose) {
    if (this.folder) throw new Refusal(`Save your workbooks in the folder ${this.name}, and they will be seen.`);
    const [changes, said] = [new Map(), []];
    for (const [name, content] of loose) {
      const path = this.placeOf(name);
      if (path) changes.set(path, content);
      const added = `Added ${name}, which is new. It has no effect unless it is a scenario, or one names it.`;
      said.push(!path ? `Left out ${name}.` : this.files.has(path) ? `Replaced ${path}.` : added);
    }
    await this.inTurn(() => this.take(changes));
    await engine.call("say", said.join(" "));
    this.show();
    home.replace(home.address());
  },

  /** The file that a loose one is to replace, or its own name if it is new, or null. */
  placeOf(name) {
    const called = (wanted) => [...this.files.keys()].filter((path) => path.split("/").pop() === wanted);
    const same = called(name);
    if (same.length === 1) return same[0];
    // A browser numbers a second download, as in "fertility (1).xlsx".
    const alike = same.length ? same : called(name.replace(/ ?\(\d+\)(\.\w+)$/, "$1"));
    if (!alike.length) return name;
    const choices = alike.map((path, at) => `${at + 1}. ${path}`);
    if (!same.length) choices.push(`${alike.length + 1}. None: add it as a new file`);
    const typed = prompt(`Which does ${name} replace? Type its number.\n${choices.join("\n")}`)?.trim();
    return [...alike, same.length ? null : name][Number(typed) - 1] ?? alike.find((path) => path === typed) ?? null;
  },

  async keep() {
    download(new Blob([await engine.call("zipped")]), `${this.name || "popgrp study"}.zip`);
    if (!this.folder) this.unsaved.clear();
    this.show();
  },
};

/** Gives what frees the lock. Two tabs could otherwise each replace the other's results. */
function lockFor(name) {
  return new Promise((resolve, reject) => {
    const held = (lock) =>
      lock ? new Promise(resolve) : reject(new Refusal(`A folder called ${name} is open in another tab. Use that tab, or close it first.`));
    // Without locks, a file that has changed is still never replaced.
    (navigator.locks?.request(`popgrp ${name}`, { ifAvailable: true }, held) ?? Promise.reject()).catch(() => resolve(null));
  });
}

async function filesIn(entry, above = "") {
  if (entry.isFile) return [[above + entry.name, await new Promise((...ends) => entry.file(...ends))]];
  const [reader, found] = [entry.createReader(), []];
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length && found.length <= MOST_FILES; ) {
    for (const inner of some) found.push(...(await filesIn(inner, `${above}${entry.name}/`)));
  }
  return found;
}

const trying = (step) => async (...given) => {
  try {
    await step(...given);
  } catch (fault) {
    // The browser gives the same fault whether the user closes the chooser or refuses permission.
    const words = fault.name === "AbortError" ? "No folder was opened." : why(fault);
    study.show(`${words} Nothing has changed.${fault instanceof Refusal ? "" : " You can bring in a copy of a folder, or a zip, instead."}`);
  }
};

on("click", "#choose", trying(() => study.choose()));
on("click", "#keep-zip", trying(() => study.keep()));
on("click", "[data-opens]", (button) => document.getElementById(button.dataset.opens).click());
on("click", "#save-again", trying(async () => {
  await study.folder.handle.requestPermission?.({ mode: "readwrite" });
  await study.inTurn(() => study.save());
}));
on("change", "#shell [type=file]", trying(async (input) => {
  const given = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
  input.value = "";
  if (given.length) await study.bring(given);
}));
addEventListener("dragover", (event) => event.target.id === "files" || event.preventDefault());
addEventListener("drop", trying(async (event) => {
  if (event.target.id === "files" || !event.dataTransfer.files.length) return;
  event.preventDefault();
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const each = items.map(([entry, file]) => (entry?.isDirectory ? filesIn(entry) : [[file.name, file]]));
  await study.bring((await Promise.all(each)).flat());
}));
addEventListener("beforeunload", (event) => (study.unsaved.size || engine.progress) && event.preventDefault());

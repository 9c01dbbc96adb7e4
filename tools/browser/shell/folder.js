// A folder on the user's own disk, which the browser has let this page read and write.
const MOST_BYTES = 300 * 2 ** 20;
const MOST_FILES = 5000;
const USED = /\.(xlsx|xlsm|xls|ods|csv|tsv|txt|json|geojson|zip|gz|docx|html)$/i;
const isWanted = (path) => USED.test(path) && !/(^|\/)(\.|~\$)|(^|\/)popgrp\.html$/.test(path);
const stampOf = (file) => `${file.lastModified}-${file.size}`;

class Refusal extends Error {}

function checkSize(files) {
  const size = files.reduce((sum, file) => sum + file.size, 0);
  if (size <= MOST_BYTES && files.length <= MOST_FILES) return;
  throw new Refusal(
    `That is too large for a browser, which can hold ${MOST_BYTES / 2 ** 20} MB in ${MOST_FILES} files. ` +
      "Choose the folder of one study, move its old results and downloads elsewhere, or use the installed popgrp.",
  );
}

class Folder {
  constructor(handle) {
    this.handle = handle;
    this.stamps = new Map();
  }

  async *#files(handle = this.handle, above = "") {
    for await (const [name, entry] of handle.entries()) {
      if (entry.kind === "directory" && !name.startsWith(".") && above.split("/").length < 10) {
        yield* this.#files(entry, `${above}${name}/`);
      } else if (entry.kind === "file" && isWanted(above + name)) {
        yield [above + name, await entry.getFile().catch(() => null)];
      }
    }
  }

  /** What has been saved or deleted since the last time, but for the paths in `ours`. */
  async read(ours) {
    const found = new Map();
    for await (const [path, file] of this.#files()) {
      found.set(path, file);
      if (found.size > MOST_FILES) break;
    }
    checkSize([...found.values()].map((file) => file ?? { size: 0 }));
    const changes = new Map();
    for (const [path, file] of found) {
      if (!file || ours.has(path) || this.stamps.get(path) === stampOf(file)) continue;
      // Excel may be half way through saving it, in which case it is read next time.
      const content = await file.arrayBuffer().catch(() => null);
      if (!content) continue;
      changes.set(path, new Uint8Array(content));
      this.stamps.set(path, stampOf(file));
    }
    for (const path of [...this.stamps.keys()].filter((one) => !found.has(one) && !ours.has(one))) {
      changes.set(path, undefined);
      this.stamps.delete(path);
    }
    return changes;
  }

  async #holder(path, create) {
    let handle = this.handle;
    for (const name of path.split("/").slice(0, -1)) handle = await handle.getDirectoryHandle(name, { create });
    return handle;
  }

  async #entry(path, create = false) {
    return (await this.#holder(path, create)).getFileHandle(path.split("/").pop(), { create });
  }

  async #existing(path) {
    try {
      return await (await this.#entry(path)).getFile();
    } catch (fault) {
      if (fault.name === "NotFoundError") return null;
      throw fault;
    }
  }

  async #remove(path) {
    // Folders that are left empty go too. The first that is not empty refuses, which ends it.
    for (let parts = path.split("/"); parts.length; parts.pop()) {
      const removal = this.#holder(parts.join("/")).then((holder) => holder.removeEntry(parts.at(-1)));
      if (await removal.then(() => false, () => true)) break;
    }
  }

  /** Write all the files or none. The browser keeps each aside until it is closed. */
  async write(changes) {
    const drafts = [];
    try {
      for (const [path, content] of changes) {
        const old = await this.#existing(path);
        if (old && stampOf(old) !== this.stamps.get(path)) {
          throw new Refusal(`${path} has been changed by another program or tab, so nothing was saved. Move that file.`);
        }
        if (!content) continue;
        const draft = { path, old: old && (await old.arrayBuffer()) };
        drafts.push(draft);
        draft.entry = await this.#entry(path, true);
        draft.stream = await draft.entry.createWritable();
        await draft.stream.write(content);
      }
      for (const draft of drafts) {
        await draft.stream.close();
        draft.isClosed = true;
      }
    } catch (fault) {
      for (const draft of drafts) await this.#undo(draft).catch(() => {});
      throw fault;
    }
    for (const { path, entry } of drafts) this.stamps.set(path, stampOf(await entry.getFile()));
    for (const [path] of [...changes].filter(([, content]) => !content)) await this.#remove(path);
  }

  async #undo({ path, old, entry, stream, isClosed }) {
    if (!isClosed) await stream?.abort().catch(() => {});
    if (!old) return this.#remove(path);
    if (!isClosed) return;
    const again = await entry.createWritable();
    await again.write(old);
    await again.close();
    this.stamps.set(path, stampOf(await entry.getFile()));
  }
}

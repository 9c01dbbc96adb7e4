// A folder in memory, behind the browser's own interface, whose chooser no test can click.
window.disk = { files: new Map(), clock: 0, failing: null, refusal: null };
disk.put = (path, bytes) => disk.files.set(path, new File([Uint8Array.from(bytes)], path, { lastModified: ++disk.clock }));
const fault = (name) => new DOMException(name, name);

const fileAt = (path) => ({
  kind: "file",
  getFile: async () => disk.files.get(path),
  async createWritable() {
    let draft;
    return {
      write: async (bytes) => (draft = bytes),
      abort: async () => {},
      async close() {
        if (disk.failing && path.endsWith(disk.failing[0])) throw fault(disk.failing[1]);
        disk.put(path, draft);
      },
    };
  },
});

const folderAt = (above) => ({
  kind: "directory",
  name: "Study",
  async *entries() {
    const inner = [...disk.files.keys()].filter((path) => path.startsWith(above));
    for (const name of new Set(inner.map((path) => path.slice(above.length).split("/")[0]))) {
      yield [name, disk.files.has(above + name) ? fileAt(above + name) : folderAt(`${above}${name}/`)];
    }
  },
  getDirectoryHandle: async (name) => folderAt(`${above}${name}/`),
  async getFileHandle(name, { create }) {
    if (!disk.files.has(above + name) && !create) throw fault("NotFoundError");
    if (!disk.files.has(above + name)) disk.put(above + name, []);
    return fileAt(above + name);
  },
  async removeEntry(name) {
    if (!disk.files.delete(above + name)) throw fault("InvalidModificationError");
  },
});

window.showDirectoryPicker = async () => {
  if (disk.refusal) throw fault(disk.refusal);
  return folderAt("");
};

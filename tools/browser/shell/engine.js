// The worker, as functions that give promises. It holds only a copy of the study.
const engine = {
  worker: null,
  waiting: new Map(),
  sent: 0,
  progress: null, // Set while a task runs, when the worker can answer nothing else.

  start() {
    this.worker?.terminate();
    for (const { reject } of this.waiting.values()) reject(new DOMException("Stopped", "AbortError"));
    this.waiting.clear();
    this.progress = null;
    const text = (id) => document.getElementById(id).textContent;
    this.worker = new Worker(`data:text/javascript,${encodeURIComponent(text("worker"))}`, { type: "module" });
    this.worker.onmessage = ({ data: { number, result, fault, progress } }) => {
      if (progress) return void (this.progress &&= progress);
      const { resolve, reject } = this.waiting.get(number);
      this.waiting.delete(number);
      if (fault) reject(new Error(fault));
      else resolve(result);
    };
    this.worker.onerror = () => {
      for (const { reject } of this.waiting.values()) reject(new Error("The browser would not start the worker."));
    };
    return this.call("start", text("runtime"), text("packages"));
  },

  call(action, ...values) {
    const number = ++this.sent;
    this.worker.postMessage({ number, action, values });
    return new Promise((resolve, reject) => this.waiting.set(number, { resolve, reject }));
  },
};

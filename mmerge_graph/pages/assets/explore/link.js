// Talking to the session, through the server or the notebook's kernel. It has one job at a time,
// and only the latest request counts.

const GONE = "The program behind this page has ended. Start it again, and open the address that it prints.";
const TOO_LARGE = "The live page takes 1 MB of text. Give it less, or use learn and report.";
const OVERTAKEN = "Another tab of this page has taken over.";
const SILENT = "Waiting for the notebook. If a cell is running, let it end. If the kernel was restarted, run this cell again.";
const LONG_SILENCE = 3000; // milliseconds

const inNotebook = !data.opening;
const call = inNotebook ? kernelCaller() : callServer;

class Link {
  constructor(onProgress, onAnswer) {
    Object.assign(this, { onProgress, onAnswer });
    this.job = 0;
    this.turn = 0;
    this.busy = false;
    this.whenIdle = [];
  }

  // Requests go one at a time, so that they arrive in order. Of those that wait, the last wins.
  async send(request) {
    this.begin();
    this.waiting = JSON.stringify(request);
    if (this.posting) return;
    this.posting = true;
    let failure = null;
    while (this.waiting) {
      const body = this.waiting;
      this.waiting = null;
      const reply = new Blob([body]).size > data.mostBytes ? { error: TOO_LARGE } : await call("job", body);
      [this.job, failure] = [reply.job ?? this.job, reply.error && reply];
    }
    this.posting = false;
    if (failure) this.end(failure);
    else this.follow();
  }

  async follow() {
    const turn = this.begin();
    for (;;) {
      const status = await call("status");
      if (turn !== this.turn) return;
      if (status.job > this.job) return this.end({ error: OVERTAKEN, passing: true });
      if (!status.progress) return this.end(status);
      this.onProgress(status);
    }
  }

  cancel() {
    call("cancel", "");
  }

  // Do something once the page has caught up, so that quick key presses each take effect in turn.
  after(action) {
    if (this.busy) this.whenIdle.push(action);
    else action();
  }

  begin() {
    this.busy = true;
    document.body.classList.add("busy");
    return ++this.turn;
  }

  end(answer) {
    this.busy = false;
    document.body.classList.remove("busy");
    this.onAnswer(answer);
    if (!answer.view) this.whenIdle = [];
    while (this.whenIdle.length && !this.busy) this.whenIdle.shift()();
  }
}

async function callServer(route, body) {
  try {
    const response = await fetch(route, body === undefined ? {} : { method: "POST", body });
    return response.ok ? await response.json() : { error: await response.text() };
  } catch {
    return { error: GONE, passing: true };
  }
}

// The frame's parent, cell.js, passes messages on. Replies reach every view of the widget.
function kernelCaller() {
  const waiting = new Map();
  addEventListener("message", ({ source, data: { id, reply } }) => {
    if (source === parent) waiting.get(id)?.(JSON.parse(reply));
  });
  return async (route, body) => {
    const id = crypto.getRandomValues(new Uint32Array(2)).join();
    const alarm = setTimeout(() => showNotice(SILENT), LONG_SILENCE);
    parent.postMessage({ id, route, body }, "*");
    const reply = await new Promise((resolve) => waiting.set(id, resolve));
    waiting.delete(id);
    clearTimeout(alarm);
    return reply;
  };
}

// What only the browser knows survives a reload here.
function remember(name, value) {
  try {
    sessionStorage.setItem(name, JSON.stringify(value));
  } catch {
    // The browser keeps nothing for sites.
  }
}

function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(name));
  } catch {
    return null;
  }
}

// Downloads, and the Python. Each is of the model on show, so none is given while that is stale.

let wantedFile = null;

function openDownloads() {
  if (isCurrent()) byId("files").showModal();
}

function download(kind) {
  byId("files").close();
  link.after(() => {
    wantedFile = kind;
    change({ sentence: shown.grammar ? sentenceOnShow() : "" }, { action: kind });
  });
}

// After a reload the last answer comes again, and its file is not wanted twice.
function saveIfWanted({ action, view: { file } }) {
  if (!file || action !== wantedFile) return;
  wantedFile = null;
  const bytes = Uint8Array.from(atob(file.base64), (character) => character.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  html("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function copyPython() {
  link.after(async () => {
    if (!isCurrent()) return;
    byId("python").textContent = shown.python;
    byId("copied").textContent = "";
    byId("program").showModal();
    try {
      await navigator.clipboard.writeText(shown.python);
      byId("copied").textContent = "Copied.";
    } catch {
      getSelection().selectAllChildren(byId("python"));
      byId("copied").textContent = "The browser did not allow copying. It is selected: copy it yourself.";
    }
  });
}

function listenToDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.querySelector(".close").addEventListener("click", () => dialog.close());
  }
  for (const button of byId("files").querySelectorAll("[data-kind]")) {
    button.addEventListener("click", () => download(button.dataset.kind));
  }
}

// The notebook's widget. It holds the page in a frame, and passes its requests to the kernel.
// The frame keeps the page's keys and styles from the notebook, and the notebook's from the page.

function render({ model, el }) {
  const frame = document.createElement("iframe");
  frame.title = "Model merging, live";
  frame.sandbox = "allow-scripts allow-downloads";
  frame.allow = "clipboard-write *";
  frame.style = "display: block; box-sizing: content-box; width: calc(100% - 2px); height: 640px; border: 1px solid #d9dfe5";
  frame.srcdoc = model.get("page");

  const fromPage = ({ source, data }) => {
    if (source !== frame.contentWindow) return;
    if (data.route) model.send(data);
    else if (data.height) frame.style.height = `${data.height}px`;
  };
  const fromKernel = (message) => frame.contentWindow?.postMessage(message, "*");
  addEventListener("message", fromPage);
  model.on("msg:custom", fromKernel);
  el.append(frame);
  return () => {
    removeEventListener("message", fromPage);
    model.off("msg:custom", fromKernel);
  };
}

export default { render };

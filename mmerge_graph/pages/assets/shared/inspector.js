// Looking into one stage: its picture, a typed sequence, the tokens found, and a chosen state.

class Inspector {
  // `onChoose` hears of clicks on the picture. A page need not have a search field.
  constructor(onChoose, onRefresh = () => {}) {
    this.onRefresh = onRefresh;
    this.picture = new Picture(byId("picture"), onChoose);
    this.sequence = byId("sequence");
    this.search = byId("search");
    this.chosen = null;
    this.emptyLine = null;
    this.hint = "Click a state for its outputs, neighbours and examples.";
    for (const field of [this.sequence, this.search]) field?.addEventListener("input", () => this.refresh());
    this.search?.addEventListener("keydown", (event) => {
      if (event.key === "Enter") byId("found").querySelector("button")?.click();
    });
  }

  // Go to the stage that the picture now shows. Without `examples`, its own samples stand in.
  show(counts, stage, examples) {
    this.stage = new Stage(counts, stage);
    this.sampled = !examples;
    this.examples = examples ?? stage.samples;
    showCaption(byId("caption"), stage.caption);
    if (this.chosen && stateOf(this.chosen) !== BOUNDARY) {
      // A chosen state is followed through its merges.
      const home = this.stage.homes.get(stateOf(this.chosen));
      this.chosen = home ? tailName(home) : null;
    }
    const short = this.examples.find((tokens) => tokens.length && tokens.length < 12) ?? [];
    this.sequence.placeholder = short.map((token) => this.stage.spell(token)).join(this.stage.reading.joiner);
    this.refresh();
  }

  refresh() {
    if (!this.stage) return;
    const [typed, sought] = [this.sequence.value, this.search?.value ?? ""];
    const tokens = typed === this.emptyLine ? [] : this.stage.split(typed);
    const result = typed ? this.stage.read(tokens) : null;
    const path = result ? pathOf(result) : [];
    const found = matches(this.stage, sought);
    this.picture.light({ chosen: this.chosen, path, found: found.map(([[, state]]) => tailName(state)) });
    byId("verdict").replaceChildren(...(result ? verdictParts(this, tokens, result) : []));
    byId("found")?.replaceChildren(...(sought ? foundParts(this, found) : []));
    byId("details").replaceChildren(...(this.chosen ? stateParts(this, this.chosen) : [note(this.hint)]));
    this.onRefresh();
  }

  choose(name) {
    const fromPanel = document.activeElement.matches("#verdict *, #found *, #details *");
    this.chosen = name ?? null;
    this.refresh();
    // The button that was pressed is gone, and the keyboard must not lose its place.
    if (fromPanel) byId("details").querySelector("h2")?.focus();
  }

  type(text) {
    this.sequence.value = text;
    this.sequence.focus();
    this.refresh();
  }

  clear() {
    for (const field of [this.sequence, this.search]) if (field) field.value = "";
    this.choose(null);
  }
}

// A slider through stages, with its buttons and keys.

const PLAY_INTERVAL = 1400;

class Player {
  // `show` shows the stage with an index, and gives its title. The controls' ids begin with `prefix`.
  constructor(show, prefix = "") {
    this.show = show;
    [this.frame, this.slider, this.play] = ["timeline", "slider", "play"].map((id) => byId(prefix + id));
    this.keys = {
      ArrowLeft: () => this.moveTo(this.index - 1),
      ArrowRight: () => this.moveTo(this.index + 1),
      " ": () => this.playOrPause(),
    };
    for (const [id, key] of Object.entries({ previous: "ArrowLeft", next: "ArrowRight", play: " " })) {
      byId(prefix + id).addEventListener("click", this.keys[key]);
    }
    this.slider.addEventListener("input", () => this.moveTo(this.index));
  }

  get index() {
    return Number(this.slider.value);
  }

  start(stages, index) {
    this.slider.max = stages - 1;
    this.frame.hidden = stages < 2;
    this.moveTo(index);
  }

  goTo(index) {
    this.slider.value = index;
    this.slider.setAttribute("aria-valuetext", this.show(this.index));
  }

  moveTo(index) {
    this.pause();
    this.goTo(index);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.play.textContent = "Play";
  }

  playOrPause() {
    if (this.timer) return this.pause();
    const advance = () => {
      this.goTo(this.slider.value === this.slider.max ? 0 : this.index + 1);
      if (this.slider.value === this.slider.max) this.pause();
    };
    this.play.textContent = "Pause";
    this.timer = setInterval(advance, PLAY_INTERVAL);
    advance();
  }
}

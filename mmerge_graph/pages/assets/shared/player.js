// A report's slider, with its buttons and keys.

const PLAY_INTERVAL = 1400;

class Player {
  // `show` shows the stage with an index, and gives its title.
  constructor(stages, show) {
    this.show = show;
    this.slider = byId("slider");
    this.slider.max = stages - 1;
    byId("timeline").hidden = stages < 2;
  }

  get index() {
    return Number(this.slider.value);
  }

  start(index, picture, ownKeys) {
    const keys = {
      ArrowLeft: () => this.moveTo(this.index - 1),
      ArrowRight: () => this.moveTo(this.index + 1),
      " ": () => this.playOrPause(),
      ...ownKeys,
    };
    listenForKeys(picture, keys, { previous: "ArrowLeft", next: "ArrowRight", play: " " });
    this.slider.addEventListener("input", () => this.moveTo(this.index));
    this.goTo(index);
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
    byId("play").textContent = "Play";
  }

  playOrPause() {
    if (this.timer) return this.pause();
    const advance = () => {
      this.goTo(this.slider.value === this.slider.max ? 0 : this.index + 1);
      if (this.slider.value === this.slider.max) this.pause();
    };
    byId("play").textContent = "Pause";
    this.timer = setInterval(advance, PLAY_INTERVAL);
    advance();
  }
}

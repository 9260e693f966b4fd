const WIPE = '\r\x1b[K';

/** One line on a terminal with the stage of a run and its time so far. A run of under a second shows none. */
export class Progress {
  private readonly start = Date.now();
  private stage = '';
  private isShown = false;
  private timer?: NodeJS.Timeout;

  constructor(private readonly write: (text: string) => void) {}

  show(stage: string): void {
    this.stage = stage;
    this.timer ??= setInterval(() => this.draw(), 250).unref();
  }

  private draw(): void {
    const seconds = Math.floor((Date.now() - this.start) / 1000);
    this.isShown ||= seconds > 0;
    if (this.isShown) this.write(`${WIPE}${this.stage}… ${seconds} s`);
  }

  wipe(): void {
    clearInterval(this.timer);
    if (this.isShown) this.write(WIPE);
    [this.timer, this.isShown] = [undefined, false];
  }
}

/** One line on a terminal that names the stage of a run, and is wiped when it ends. */
export class Progress {
  private readonly start = performance.now();

  constructor(private readonly write: (text: string) => void) {}

  readonly show = (stage: string): void => {
    const seconds = Math.floor((performance.now() - this.start) / 1000);
    this.write(`\r\x1b[K${stage}…${seconds > 0 ? ` (${seconds} s)` : ''}`);
  };

  wipe(): void {
    this.write('\r\x1b[K');
  }
}

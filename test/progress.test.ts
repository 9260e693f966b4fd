import { expect, onTestFinished, test, vi } from 'vitest';
import { Progress } from '../cli/progress.js';

test('progress shows once a run is long, and is wiped at its end', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const written = [];
  const progress = new Progress((text) => written.push(text));
  progress.show('Reading');
  vi.advanceTimersByTime(900);
  expect(written).toEqual([]);
  progress.show('Rewriting');
  vi.advanceTimersByTime(1100);
  expect(written.at(-1)).toBe('\r\x1b[KRewriting… 2 s');
  progress.wipe();
  vi.advanceTimersByTime(1000);
  expect(written.at(-1)).toBe('\r\x1b[K');
});

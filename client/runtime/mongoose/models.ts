import type { Shape } from './shapes.js';

// Each project gets its own version of this file.

export const models: Record<string, Shape> = {};

export const mongooseVersion: number = 8;

export interface Statics {
  example: unknown;
}

export interface Documents<Args> {
  example: Args;
}

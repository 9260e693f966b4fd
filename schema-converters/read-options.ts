import type { Pulled } from './introspection/pulled.js';

/** What the user has chosen for the schema. */
export interface ReadOptions {
  provider?: string;
  pulled?: Pulled;
  implicitM2m?: boolean;
  camelCase?: boolean;
}

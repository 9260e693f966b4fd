import { textIn, type Block } from './parse.js';

/** One `key = value` line of a datasource or a generator. */
export interface Setting {
  number: number;
  /** As it is written, such as `env("DATABASE_URL")`. */
  value: string;
}

export function settingOf({ lines }: Block, key: string): Setting | undefined {
  for (const { number, words } of lines) {
    const [, name, value] = /^(\w+)\s*=\s*(.*)$/.exec(words.join(' ')) ?? [];
    if (name === key) return { number, value: value! };
  }
  return undefined;
}

/** The database that a schema's datasource names. */
export function providerOf(blocks: Block[]): string | undefined {
  const datasource = blocks.find(({ kind }) => kind === 'datasource');
  return textIn(datasource && settingOf(datasource, 'provider')?.value);
}

import type { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { bindingOf, referencesTo } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import type { Shape } from '../../schema-converters/document-model.js';
import { leave } from '../reasons.js';

/** The constants that hold filters. One is rewritten where it stands, so every use of it must be a site that moves too. */
export class FilterConstants {
  private readonly uses = new Map<ts.Identifier, { shape: Shape; site: ts.Node }[]>();

  note(use: ts.Identifier, shape: Shape, site: ts.Node): void {
    entry(this.uses, use, () => []).push({ shape, site });
  }

  /** The sites that share a constant with this one. For use once all sites are read. */
  partnersOf(site: ts.Node): ts.Node[] {
    return [...this.uses].flatMap(([use, takers]) => {
      const own = takers.find((each) => each.site === site);
      return (own ? referencesTo(bindingOf(use)!) : []).flatMap((other) => {
        const all = this.uses.get(other);
        if (!all?.every(({ shape }) => shape === own!.shape))
          leave('dynamic-filter', `\`${use.text}\` is also used at ${where(other)}`);
        return all.map((each) => each.site);
      });
    });
  }
}

import type { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { excerpt, where } from '../../analysis/source.js';
import type { Shape } from '../../schema-converters/document-model.js';
import { leave } from '../reasons.js';

/**
 * The variables and functions that give filters. One is rewritten where it stands, so every use of it must be by a site
 * that moves too.
 */
export class FilterConstants {
  private readonly uses = new Map<ts.Node, { shape: Shape; site: ts.Node; peers: ts.Node[] }[]>();

  note(use: ts.Expression, shape: Shape, site: ts.Node, peers: ts.Node[] = []): void {
    entry(this.uses, use, () => []).push({ shape, site, peers });
  }

  /** The sites that share a filter with this one. For use once all sites are read. */
  partnersOf(site: ts.Node): ts.Node[] {
    return [...this.uses].flatMap(([use, takers]) => {
      const own = takers.find((each) => each.site === site);
      return (own?.peers ?? []).flatMap((other) => {
        const all = this.uses.get(other);
        if (!all?.every(({ shape }) => shape === own!.shape))
          leave('dynamic-filter', `${excerpt(use)} is also used at ${where(other)}`);
        return all.map((each) => each.site);
      });
    });
  }
}

import { createHash } from 'node:crypto';
import path from 'node:path/posix';
import { grouped, unique } from '../../analysis/collections.js';
import { reasonText } from '../../transforms/reasons.js';
import { isOurs } from '../generated.js';
import { moveOf, siteMeaning } from '../origins.js';
import type { SiteReport } from '../report.js';
import { countConverted, counted, leftByReason, share } from '../wording.js';
import { diagram } from './diagram.js';
import { markup, Markup } from './html.js';
import { SCRIPT, STYLE } from './page-assets.js';
import type { Review } from './reviews.js';
import { changedPieces, leftPieces } from './side-by-side.js';

function progress(title: string, sites: SiteReport[], keyOf: (site: SiteReport) => string): Markup {
  const rows = [...grouped(sites, keyOf)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, own]) => {
      const converted = countConverted(own);
      return markup`<tr><td>${name}</td><td><progress aria-label="${name}" value="${converted}" max="${own.length}"></progress></td><td>${converted} of ${own.length}</td></tr>`;
    });
  return markup`<section><h2>${title}</h2><div class="scroll"><table class="progress">${rows}</table></div></section>`;
}

function filter({ report }: Review): Markup {
  const reasons = leftByReason(report.sites).map(([reason, sites]) => {
    const { cause, next } = reasonText(reason);
    return markup`<option value="${reason}" title="${cause} ${next}">Stays: ${reason} (${sites.length})</option>`;
  });
  return markup`<div class="filter"><label>Show <select id="show"><option value="">Everything</option><option value="converted">Converted (${countConverted(report.sites)})</option><option value="generated">Generated files</option>${reasons}</select></label><label>File <input id="name" type="search"></label><p id="advice" aria-live="polite"></p></div>`;
}

/** The user's files come first, and the generated ones are folded. */
function files({ project, report, changes }: Review): Markup[] {
  const sitesIn = grouped(report.sites, ({ file }) => file);
  const changeOf = new Map(changes.map((change) => [change.path, change]));
  const isGenerated = (file: string): boolean => !project.sources.has(file) || isOurs(project.read(file));
  const paths = unique([...sitesIn.keys(), ...changeOf.keys()]).sort();
  return [...paths.filter((file) => !isGenerated(file)), ...paths.filter(isGenerated)].map((file) => {
    const [change, sites = []] = [changeOf.get(file), sitesIn.get(file)];
    const pieces = [
      ...changedPieces(change?.before ?? '', change?.after ?? '', isGenerated(file) ? 'generated' : 'converted'),
      ...leftPieces(
        project.sources.get(file)?.text ?? '',
        sites.filter((site) => site.status === 'left'),
      ),
    ].sort((a, b) => a.line - b.line);
    return markup`<details data-path="${file}" ${!isGenerated(file) && 'open'}><summary>${file}<span>${sites.length > 0 ? share(sites) : isGenerated(file) && 'generated'}</span></summary>${pieces.map((piece) => piece.markup)}</details>`;
  });
}

/** One page that needs no other file and no network. */
export function render(review: Review): string {
  const { project, report } = review;
  const title = `${path.basename(project.root)}: ${moveOf(report.orm)}`;
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`;
  const notes = report.diagnostics.map(
    ({ file, line, code, message }) => markup`<li><code>${file}:${line}</code> <b>${code}</b>: ${message}</li>`,
  );
  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${title}</title><style>${new Markup(STYLE)}</style>
<h1>${title}</h1>
<p>${report.written ? 'Converted' : 'Would convert'} ${share(report.sites)}, with ${counted(report.models.length, 'model')} on ${report.provider}. ${siteMeaning(report.orm)}</p>
<div class="columns">${progress('By folder', report.sites, ({ file }) => path.dirname(file))}${progress('By model', report.sites, ({ model }) => model ?? '(no single model)')}</div>
${notes.length > 0 && markup`<h2>Notes</h2><ul class="scroll">${notes}</ul>`}
<h2>Schema</h2><div class="diagram">${diagram(review.schema())}</div>
<h2>Files</h2>${filter(review)}
${files(review)}
<script>${new Markup(SCRIPT)}</script></html>`.text;
}

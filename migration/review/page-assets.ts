export const STYLE = `
:root { color-scheme: light dark; --text: #1d2330; --faint: #626b7b; --page: #fff; --panel: #f4f6f9; --line: #d5dae3;
  --old: #fde8e8; --new: #e0f5e4; --stays: #fdf3d6; --done: #22874a; }
@media (prefers-color-scheme: dark) { :root { --text: #dfe4ec; --faint: #98a2b3; --page: #14171d; --panel: #1e232c;
  --line: #363d4a; --old: #472326; --new: #193824; --stays: #40361a; --done: #43b56e; } }
body { margin: 0 auto; max-width: 1500px; padding: 16px 24px 64px; font: 15px/1.5 system-ui, sans-serif;
  color: var(--text); background: var(--page); }
h1 { margin-bottom: 0; font-size: 24px; } h2 { margin-top: 32px; font-size: 18px; }
code, .piece, svg, summary { font: 12px/1.55 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
li, td, summary { overflow-wrap: anywhere; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(320px, 1fr)); gap: 0 48px; }
.scroll { max-height: 420px; overflow: auto; }
.progress { width: 100%; border-collapse: collapse; } .progress td { padding: 2px 8px 2px 0; }
.progress td + td { width: 30%; } .progress td:last-child { width: 1%; white-space: nowrap; color: var(--faint); text-align: right; }
progress { width: 100%; accent-color: var(--done); }
.diagram { max-height: 640px; overflow: auto; border: 1px solid var(--line); border-radius: 6px; padding: 8px; }
.model rect { fill: var(--panel); } .model rect, .model path { stroke: var(--line); }
svg text { fill: var(--text); } svg .name { font-weight: bold; } svg .type { fill: var(--faint); text-anchor: end; }
polyline { fill: none; stroke: var(--faint); marker-end: url(#tip); } .embeds { stroke-dasharray: 4 3; } marker { fill: var(--faint); }
.filter { position: sticky; top: 0; display: flex; flex-wrap: wrap; gap: 8px 24px; padding: 8px 0; background: var(--page); }
.filter p { flex-basis: 100%; margin: 0; color: var(--faint); } select, input { font: inherit; }
details { margin: 12px 0; border: 1px solid var(--line); border-radius: 6px; overflow: hidden; }
summary { padding: 6px 12px; background: var(--panel); cursor: pointer; font-weight: bold; }
summary span { float: right; font-weight: normal; color: var(--faint); }
.piece { width: 100%; table-layout: fixed; border-collapse: collapse; border-top: 1px solid var(--line); tab-size: 4; }
.piece th { width: 40px; padding-right: 8px; text-align: right; font-weight: normal; color: var(--faint); }
.piece th, .piece td { vertical-align: top; } .piece td { white-space: pre-wrap; }
.old { background: var(--old); } .new { background: var(--new); } .none { background: var(--panel); }
.stays .same { background: var(--stays); } .why { padding: 4px 8px; background: var(--panel); }
`;

export const SCRIPT = `
const [show, name, advice] = ['show', 'name', 'advice'].map((id) => document.getElementById(id));
function filter() {
  const files = [...document.querySelectorAll('details')];
  for (const file of files) {
    const pieces = [...file.querySelectorAll('.piece')];
    for (const piece of pieces) piece.hidden = show.value !== '' && piece.dataset.tag !== show.value;
    file.hidden = !file.dataset.path.includes(name.value) || pieces.every((piece) => piece.hidden);
  }
  advice.textContent = files.every((file) => file.hidden) ? 'Nothing matches.' : show.selectedOptions[0].title;
}
show.addEventListener('change', filter);
name.addEventListener('input', filter);
filter();
`;

import dagre from '@dagrejs/dagre';
import { attributeOf, baseTypeOf, fieldsOf, parseSchema, type Block } from '../../schema-converters/prisma/parse.js';
import { markup, type Markup } from './html.js';

/** In pixels, for a monospaced font of 12. */
const [CHARACTER, ROW, PADDING] = [7.3, 17, 8];
const MOST_FIELDS = 12;

interface Box {
  name: string;
  rows: [name: string, type: string][];
  width: number;
  height: number;
  x: number;
  y: number;
}

function boxOf(block: Block, models: Set<string>): Box {
  const fields = fieldsOf(block).filter((line) => !models.has(baseTypeOf(line)));
  const rows = fields
    .slice(0, MOST_FIELDS)
    .map(({ words: [name, type] }): [string, string] => [name!, type!.slice(0, 24)]);
  if (fields.length > MOST_FIELDS) rows.push([`and ${fields.length - MOST_FIELDS} more`, '']);
  const characters = Math.max(block.name.length, ...rows.map(([name, type]) => name.length + type.length + 2));
  return {
    name: block.name,
    rows,
    width: characters * CHARACTER + 2 * PADDING,
    height: (rows.length + 1) * ROW + 2 * PADDING,
    x: 0,
    y: 0,
  };
}

function boxMarkup({ name, rows, width, height, x, y }: Box): Markup {
  const lines = rows.map(([field, type], index) => {
    const top = (index + 2) * ROW + PADDING;
    return markup`<text x="${PADDING}" y="${top}">${field}</text><text class="type" x="${width - PADDING}" y="${top}">${type}</text>`;
  });
  return markup`<g class="model" transform="translate(${x - width / 2} ${y - height / 2})"><rect width="${width}" height="${height}" rx="4"/><path d="M0 ${ROW + PADDING}h${width}"/><text class="name" x="${PADDING}" y="${ROW}">${name}</text>${lines}</g>`;
}

/** The models of a Prisma schema as boxes. An arrow leads from a key to the model that it names, or to an embedded type. */
export function diagram(schema: string): Markup {
  const blocks = parseSchema(schema, 'schema.prisma').filter(({ kind }) => kind === 'model' || kind === 'type');
  const kinds = new Map(blocks.map(({ name, kind }) => [name, kind]));
  const models = new Set(blocks.flatMap(({ name, kind }) => (kind === 'model' ? name : [])));
  const graph = new dagre.graphlib.Graph().setGraph({
    rankdir: 'RL',
    nodesep: 24,
    ranksep: 56,
    marginx: 8,
    marginy: 8,
  });
  // The library keeps its nodes in a plain object, where a model's name could meet an inherited one.
  const id = (name: string): string => `#${name}`;
  for (const block of blocks) graph.setNode(id(block.name), boxOf(block, models));
  for (const block of blocks)
    for (const line of fieldsOf(block)) {
      const target = baseTypeOf(line);
      const isEmbedded = kinds.get(target) === 'type';
      const listsBack = (): boolean =>
        fieldsOf(blocks.find(({ name }) => name === target)!).some(({ words }) => words[1] === `${block.name}[]`);
      const isManyToMany = models.has(target) && line.words[1]!.endsWith('[]') && block.name < target && listsBack();
      if (isEmbedded || isManyToMany || attributeOf(line, '@relation')?.includes('fields:'))
        graph.setEdge(id(block.name), id(target), { kind: isEmbedded ? 'embeds' : 'names' });
    }
  dagre.layout(graph);
  const { width, height } = graph.graph() as { width: number; height: number };
  const arrows = graph.edges().map((edge: object) => {
    const { points, kind } = graph.edge(edge) as { points: { x: number; y: number }[]; kind: string };
    return markup`<polyline class="${kind}" points="${points.map(({ x, y }) => `${Math.round(x)},${Math.round(y)}`).join(' ')}"/>`;
  });
  return markup`<svg role="img" aria-label="The models and their relations" width="${Math.ceil(width)}" height="${Math.ceil(height)}"><marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>${arrows}${graph.nodes().map((node: string) => boxMarkup(graph.node(node) as Box))}</svg>`;
}

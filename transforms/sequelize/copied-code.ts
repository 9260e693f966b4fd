import type { ts } from 'ts-morph';
import type { Project } from '../../analysis/project.js';
import { enclosingFunction, isWithin } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { hasCode } from '../../schema-converters/model-code.js';

/** Tells the places that a model's generated file has a copy of, or loads. They cannot import the helpers, which load it. */
export function copiedCode(project: Project, models: Model[]): (node: ts.Node) => boolean {
  const codes = models.map(({ code }) => code).filter(hasCode);
  const originals = codes.flatMap((code) => [...code.originals]);
  const preamble = codes.flatMap((code) => code.preamble);
  const files = new Set(originals.map((node) => project.sourceOf(node)));
  const imported = [...files].flatMap((source) =>
    project.importsOf(source).flatMap(({ specifier }) => {
      const target = project.resolve(source, specifier);
      const name = specifier.split('/').at(-1);
      return target && preamble.some(({ module }) => module?.split('/').at(-1) === name) ? target : [];
    }),
  );
  const loaded = project.withDependencies(imported.filter((source) => !project.importOf(source, 'sequelize')));
  return (node) => {
    const source = project.sourceOf(node);
    const text = files.has(source) && enclosingFunction(node)?.body!.getText();
    return (
      loaded.has(source) ||
      (Boolean(text) &&
        (originals.some((original) => isWithin(node, original)) ||
          preamble.some(({ before }) => before.includes(text as string))))
    );
  };
}

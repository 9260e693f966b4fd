import type { Location } from './diagnostics.js';
import type { Project } from './project.js';

/** Engines that read a property as JavaScript does. */
const PLAIN_TEMPLATES = /\.(ejs|pug|jade|njk|nunjucks|eta)$/;
/** Handlebars and Liquid hide inherited properties, and a .html file may be for any engine. */
const OTHER_TEMPLATES = /\.(hbs|handlebars|mustache|liquid|twig)$|(^|\/)(views|templates)\/.*\.html$/;
/** Code that goes through an object's own keys. */
const ENUMERATES = /\bObject\.(keys|values|entries|assign)\b|\bfor\s*\([^)]*\bin\b/;

/** In Pug, `p.delete-button` at the start of a line names a class. No property has a hyphen. */
const withoutClasses = (line: string): string =>
  line.replace(/^\s*[\w-]*([.#][\w-]+)+/, (tag) => tag.replace(/\.\w+-[\w-]+/g, ''));

/** A search of the project's templates by text, since they are not parsed. */
export class Templates {
  private lines?: (Location & { text: string })[];

  constructor(private readonly project: Project) {}

  /** Whether the search can vouch for every template that a value may be given to. */
  get areReadable(): boolean {
    const { paths } = this.project;
    return paths.some((file) => PLAIN_TEMPLATES.test(file)) && !paths.some((file) => OTHER_TEMPLATES.test(file));
  }

  /** The first line that reads a property which `matches`, or that lists an object's keys. */
  findUse(matches: (name: string) => boolean): Location | undefined {
    this.lines ??= this.project.paths
      .filter((file) => PLAIN_TEMPLATES.test(file))
      .flatMap((file) =>
        this.project
          .read(file)!
          .split('\n')
          .map((text, index) => ({
            file,
            line: index + 1,
            text: /\.(pug|jade)$/.test(file) ? withoutClasses(text) : text,
          })),
      );
    return this.lines.find(
      ({ text }) =>
        ENUMERATES.test(text) || [...text.matchAll(/(?:[\w\])?]\.|\[['"])(\w+)/g)].some(([, name]) => matches(name!)),
    );
  }
}

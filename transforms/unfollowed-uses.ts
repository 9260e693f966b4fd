import { ts } from 'ts-morph';
import { Project } from '../analysis/project.js';
import { where } from '../analysis/source.js';
import { Templates } from '../analysis/templates.js';
import { leave } from './reasons.js';

/** Uses of the ORM on values whose origin the flow graph does not know. */
export interface Strays {
  /** Members that only the ORM's own rows have. A row that leaves the analysis may turn up at any of them. */
  memberUses: { name: string; node: ts.Node }[];
}

/** Whether a converted row lacks a member that it had. */
type Lacks = (name: string) => boolean;

/** Leaves the rows that go where the flow graph cannot follow, if code there may use a member that they lack. */
export class UnfollowedUses {
  private readonly templates: Templates;

  constructor(
    project: Project,
    private readonly strays: Strays,
    private readonly noun: 'row' | 'document',
  ) {
    this.templates = new Templates(project);
  }

  checkStrays(lacks: Lacks, at: string): void {
    const stray = this.strays.memberUses.find(({ name }) => lacks(name));
    if (stray)
      leave(
        'row-needs-instance',
        `a ${this.noun} leaves the analysis ${at}, and ${stray.name} is used on an unknown value at ${where(stray.node)}`,
      );
  }

  checkTemplates(lacks: Lacks, at: string): void {
    const given = `a ${this.noun} is given to a template ${at}`;
    if (!this.templates.areReadable)
      leave('row-escapes', `${given}, and only EJS, Pug, Nunjucks and Eta templates are checked`);
    const use = this.templates.findUse(lacks);
    if (use) leave('row-needs-instance', `${given}, and ${use.file}:${use.line} may need an instance`);
  }
}

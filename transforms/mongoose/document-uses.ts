import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { Data } from '../../analysis/flow/lists.js';
import { excerpt, where } from '../../analysis/source.js';
import {
  baseOf,
  fieldAt,
  isCollection,
  shapesIn,
  withInnerFields,
  withVariants,
  type Collection,
  type DocumentField,
  type Shape,
} from '../../schema-converters/document-model.js';
import { ARRAY_MEMBERS, KEPT_MEMBERS } from '../../schema-converters/mongoose/internals.js';
import { selectedFields, withPopulated, type Selection } from '../document-query.js';
import { leave } from '../reasons.js';
import { UnfollowedUses, type Strays } from '../unfollowed-uses.js';
import { checkAssignment } from './assignments.js';
import type { DocumentThing, DocumentUse } from './flow/document.js';
import { isLostMember } from './flow/methods.js';
import type { SiteReader } from './reader.js';

/** The shapes that show in some documents, each with those of its fields that do. */
type Shown = [Shape, DocumentField[]][];

function shownBy(shape: Shape, selection: Selection | undefined): Shown {
  const within = (owner: Shape, fields: DocumentField[]): Shown => [
    [owner, fields],
    ...fields
      .flatMap((field) => (field.shape ? shapesIn(field.shape) : []))
      .map((inner): Shown[number] => [inner, inner.fields]),
  ];
  const selections = selection ? withPopulated(selection) : [];
  const selected = (each: Selection, model: Collection): Shown => within(model, selectedFields({ ...each, model }));
  const populated = selections
    .slice(1)
    .flatMap((each) => withVariants(each.model).flatMap((model) => selected(each, model)));
  return [
    ...(selection && isCollection(shape) ? selected(selection, shape) : within(shape, shape.fields)),
    ...populated,
  ];
}

/** Whether a Mongoose document has something under this name that a converted one lacks, or has differently. */
function isLost(shape: Shape, name: string): boolean {
  const field = fieldAt(shape, name);
  if (field) return field.custom.has('get') || field.foreign !== undefined;
  if (shape.behaviour.populates.has(name)) return !shape.behaviour.populates.get(name);
  if (shape.virtuals.has(name)) return shape.virtuals.get(name) === undefined;
  // What is done with the documents that such a method gives would not be seen.
  if (shape.behaviour.methods.get(name)?.givesDocuments) return true;
  const isVersion = isCollection(shape) && name === shape.versionKey;
  return isLostMember(shape, name) || (ARRAY_MEMBERS.has(name) && !KEPT_MEMBERS.has(name)) || isVersion;
}

/** A converted document has the type that its schema gives it, whatever the project declared. */
function checkTyped({ row: { shape }, kind, name, node }: DocumentUse): void {
  const { parent } = node;
  const isAsserted = kind === 'read' && ts.isAssertionExpression(parent) && ts.isTypeReferenceNode(parent.type);
  const type =
    kind === 'typed' ? node : isAsserted && fieldAt(shape, name) && !shape.declaration ? parent.type : undefined;
  if (type) leave('row-typed', `a document or a part of it is typed as ${excerpt(type)} at ${where(node)}`);
  const has = ({ behaviour, virtuals, fields }: Shape): boolean =>
    fields.some(({ path }) => path === name) ||
    !!(behaviour.methods.get(name!) ?? virtuals.get(name!) ?? behaviour.populates.get(name!));
  const isKnown = name === undefined || KEPT_MEMBERS.has(name) || name in [] || withVariants(baseOf(shape)).some(has);
  // TypeScript does not check the keys that `Object.assign` copies.
  const isCopied = ts.isCallExpression(node) && node.expression.getText() === 'Object.assign';
  if ((kind === 'read' || kind === 'write') && !isKnown && !isCopied && !/\bas any\b/.test(node.getText()))
    leave('row-typed', `${name} is used at ${where(node)}, and the schema of ${shape.name} lacks it`);
}

/** Decides whether converted documents will do in all the places that those of one call reach. */
export class DocumentUses {
  private readonly unfollowed: UnfollowedUses;

  constructor(
    private readonly reader: SiteReader,
    strays: Strays,
    private readonly isExcused: (use: DocumentUse) => boolean = () => false,
  ) {
    this.unfollowed = new UnfollowedUses(reader.graph.project, strays, 'document');
  }

  /** The uses of the documents that a call really gives: `post.author` is an id unless it was populated. */
  of(origin: ts.Node): DocumentUse[] {
    return this.reader.domain.findings.usesOf(origin).filter(({ row }) => this.reader.selectionAt(row) !== null);
  }

  check(origin: ts.Node, model: Collection): void {
    for (const use of this.of(origin)) {
      if (this.isExcused(use)) continue;
      if (isTypeScriptPath(use.node.getSourceFile().fileName)) checkTyped(use);
      if (use.row.lean) this.checkPlainUse(use);
      else if (use.kind === 'write') checkAssignment(use, model, this.reader.differs);
      else if (this.assignsInput(use)) checkAssignment({ ...use, to: undefined }, model, this.reader.differs);
      else this.checkUse(use);
    }
  }

  /** `Object.assign(document, req.body)` may set any field. */
  private assignsInput({ to, node }: DocumentUse): boolean {
    const given = to === 'Object.assign' && ts.isCallExpression(node) ? node.arguments.slice(1) : [];
    return given.some((each) => this.reader.graph.thingsAt(each).some((thing) => thing instanceof Data));
  }

  private shown(row: DocumentThing): Shown {
    const held = [...(this.reader.domain.held.get(row.origin) ?? [])].filter(
      (each) => this.reader.selectionAt(each) !== null,
    );
    return [row, ...held].flatMap((each) => shownBy(each.shape, this.reader.selectionAt(each) ?? undefined));
  }

  private checkPlainUse({ row, kind, name, node }: DocumentUse): void {
    if (kind === 'member') leave('row-escapes', `${name} at ${where(node)}`);
    if (kind === 'read' && name !== undefined) this.checkStored(row.shape, name, `at ${where(node)}`);
    else if (kind !== 'write') this.checkValues(this.shown(row));
  }

  private checkUse({ row, kind, name, node, to }: DocumentUse): void {
    const at = `at ${where(node)}`;
    const lacks = (member: string): boolean => this.shown(row).some(([shape]) => isLost(shape, member));
    switch (kind) {
      case 'member':
        return leave('row-needs-instance', `${name} is used on a document ${at}`);
      case 'inspected':
        if (to === 'Object.assign') return;
        return leave('row-needs-instance', `the keys, class or text of a document are used ${at}`);
      case 'escaped':
        return leave('row-escapes', `a document is passed to ${to || 'code that could not be followed'} ${at}`);
      case 'shared':
      case 'leaked':
        this.unfollowed.checkStrays(lacks, at);
        return kind === 'leaked' ? this.checkConverted(row, 'toJSON', at) : undefined;
      case 'rendered':
        this.unfollowed.checkTemplates(lacks, at);
        return this.checkConverted(row, 'toJSON', at);
      case 'serialised':
      case 'view':
        return this.checkConverted(
          row,
          name === 'toObject' ? name : 'toJSON',
          at,
          kind === 'view' && ts.isCallExpression(node) && node.arguments.length > 0,
        );
      case 'argument':
        return this.checkValues(this.shown(row));
      case 'read':
        return name === undefined ? this.checkConverted(row, 'toObject', at) : this.checkRead(row.shape, name, at);
    }
  }

  private checkConverted(row: DocumentThing, method: 'toJSON' | 'toObject', at: string, hasOptions = false): void {
    const shown = this.shown(row);
    this.checkValues(shown);
    // An own toJSON mostly starts from toObject.
    if (method === 'toJSON' && shown.some(([{ behaviour }]) => behaviour.methods.has('toJSON')))
      this.checkConverted(row, 'toObject', at);
    const showsVirtuals =
      hasOptions || shown.some(([{ behaviour }]) => behaviour[method].virtuals || behaviour[method].getters);
    const showsGetters = shown.some(([{ behaviour }]) => behaviour[method].getters);
    for (const [{ name, behaviour, virtuals }, fields] of shown) {
      if (
        behaviour[method].custom ||
        (showsGetters && !behaviour[method].getters && fields.some(({ getter }) => getter))
      )
        leave('model-to-json', `${name} has its own ${method}, and a document may go through it ${at}`);
      const virtual = showsVirtuals
        ? [...virtuals].find(([each, code]) => !code && !behaviour.populates.has(each))?.[0]
        : undefined;
      const getter = virtual ?? fields.find(({ custom }) => custom.has('get'))?.path;
      if (getter) leave('model-getters', `${name}.${getter} has a getter that cannot be carried over`);
    }
  }

  /** All the stored values are seen. */
  private checkValues(shown: Shown): void {
    for (const [shape, fields] of shown) for (const { path } of fields) this.checkStored(shape, path, '');
  }

  private checkStored(shape: Shape, name: string, at: string): void {
    const field = fieldAt(shape, name);
    if (isCollection(shape) && name === shape.versionKey) leave('model-version', `${name} is read ${at}`);
    const foreign = field && withInnerFields([field]).find((each) => each.foreign)?.foreign;
    if (foreign) leave('column-type', `${shape.name}.${name} has ${foreign.what}`);
  }

  private checkRead(shape: Shape, name: string, at: string): void {
    this.checkStored(shape, name, at);
    const field = fieldAt(shape, name);
    if (field?.type === 'Map') leave('row-needs-instance', `the Map ${name} is used ${at}`);
    if ((field ?? shape.virtuals.has(name)) && !shape.behaviour.populates.has(name) && isLost(shape, name))
      leave('model-getters', `${shape.name}.${name} has a getter that cannot be carried over, and is read ${at}`);
  }
}

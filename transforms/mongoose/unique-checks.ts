import type { Layout } from '../../client/layout.js';
import { operandHelper } from '../../client/mongoose/helpers.js';
import type { Collection, DocumentField } from '../../schema-converters/document-model.js';
import { returning } from '../carried-code.js';
import { call, helper, member, object, record, string, type Code } from '../edits/code.js';
import { prismaCall } from '../prisma/client-call.js';

const valueOf = (field: DocumentField): Code => call(helper(operandHelper(field)!), member('this', field.path));

/** Writes the validators of mongoose-unique-validator as Prisma queries. */
export function writeUniqueChecks(model: Collection, layout: Layout): void {
  const { key } = model;
  // The plugin's count fires these.
  if (model.behaviour.hooks.some(({ name }) => name === 'countDocuments')) return;
  for (const field of model.fields)
    for (const check of field.checks) {
      if (!check.unique) continue;
      const { fields, message, type } = check.unique;
      const others = ['(this.isNew ? {} : ', record({ [key.name]: record({ not: valueOf(key) }) }), ')'];
      const where = object([
        ...fields.map((each) => ({ key: each.name, value: valueOf(each) })),
        field !== key && { value: others },
      ]);
      // An id that the document has made for itself is not modified, and cannot be taken.
      const isFree = ['(await ', prismaCall(model, 'count', record({ where })), ') === 0'];
      const isUnchanged = [
        field === key ? '!this.isNew || ' : '!this.isNew && ',
        '!',
        call('this.isModified', string(field.path)),
      ];
      const { body, imports } = returning(['(', isUnchanged, ') || ', isFree], layout, layout.modelPath(model.name));
      check.code = `{ async validator() ${body}, message: ${JSON.stringify(message)}, type: ${JSON.stringify(type)} }`;
      model.imports.push(...imports);
    }
}

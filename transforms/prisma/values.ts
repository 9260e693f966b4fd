import { ts } from 'ts-morph';
import type { Helpers } from '../../client/sequelize/helpers.js';
import type { Field } from '../../schema-converters/data-model.js';
import { array, call, helper, member, source, string, type Code } from '../edits/code.js';
import type { Value } from '../query.js';

function templateText(text: string): string {
  return JSON.stringify(text)
    .slice(1, -1)
    .replaceAll('\\"', '"')
    .replace(/`|\$\{/g, '\\$&');
}

function textCode(parts: (string | ts.Expression)[]): Code {
  const [first = ''] = parts;
  if (parts.length <= 1) return typeof first === 'string' ? string(first) : call('String', source(first));
  return ['`', parts.map((part) => (typeof part === 'string' ? templateText(part) : ['${', source(part), '}'])), '`'];
}

/** The value as the user's code has it, before any conversion. */
export function valueCode(value: Value, helpers: Helpers): Code {
  switch (value.kind) {
    case 'source':
      return source(value.node);
    case 'parameter':
      return call(helper(value.as === 'text' ? 'asParameter' : 'asStrictNumber'), valueCode(value.value, helpers));
    case 'constant':
      return typeof value.value === 'string' ? string(value.value) : String(value.value);
    case 'property':
      if (value.of) {
        const accessor = string(value.object.parent.getText().replace(/\s+/g, ''));
        return member(call(helper('rowOf'), array(value.of.map(string)), source(value.object), accessor), value.name);
      }
      if (value.isAsserted) return member([source(value.object), '!'], value.name);
      return member(
        ts.isLeftHandSideExpression(value.object) ? source(value.object) : ['(', source(value.object), ')'],
        value.name,
      );
    case 'exactText':
      return call(helper('withoutWildcards'), source(value.node));
    case 'inner':
      return [source(value.node), `.slice(${value.open ? 1 : 0}${value.close ? ', -1' : ''})`];
    case 'text':
      return textCode(value.parts);
    default: {
      const key = value.key.name === 'id' ? [] : [string(value.key.name)];
      const ids = call(helper(value.kind === 'id' ? 'idOf' : 'idsOf'), source(value.target), ...key);
      return value.kind === 'exactIds' ? call(helper('exactIds'), ids, helper(helpers.cast(value.key))) : ids;
    }
  }
}

/** The value as Prisma takes it for a field. */
export function castCode(value: Value, field: Field, helpers: Helpers): Code {
  const code = valueCode(value, helpers);
  return value.fits ? code : call(helper(helpers.cast(field)), code);
}

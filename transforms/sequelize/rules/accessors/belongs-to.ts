import { isNull } from '../../../../analysis/syntax.js';
import { keyFields } from '../../../../schema-converters/data-model.js';
import { whereField, type Query, type Value } from '../../../query.js';
import { leave } from '../../../reasons.js';
import { requirePlain } from '../behaviour.js';
import { readData } from '../data.js';
import { FIND_ONE_OPTIONS, readFind } from '../reads.js';
import { namedRow } from '../rows.js';
import { NULL } from '../values.js';
import { Accessors } from './base.js';

export class BelongsTo extends Accessors {
  override get(): Query {
    const { target, targetField } = this.association;
    const options = this.finderOptions(FIND_ONE_OPTIONS);
    const byKey = keyFields(target)[0] === targetField && !options.get('where');
    return readFind(target, options, false, this.context, [
      byKey ? whereField(targetField, 'key', this.ownKey(targetField)) : this.owned(),
    ]);
  }

  set(): Query {
    const { sourceField: field, targetField: key } = this.association;
    const target = this.targets();
    const value: Value = isNull(target) ? NULL : { kind: 'id', target, key, fits: false };
    if (keyFields(this.receiver.model).includes(field)) leave('association', `${field.name} is part of the key`);
    return {
      kind: 'updateRow',
      row: namedRow(this.receiver, this.context),
      data: this.data(this.receiver.model, 'rowUpdate', { name: field.name, field, value }),
      fields: [field.name],
    };
  }

  override create(): Query {
    const { target, sourceField: field, targetField: key } = this.association;
    requirePlain(this.receiver.model, 'rowUpdate', this.context, [field.name]);
    if (target.behaviour.getters.has(key.name))
      leave('model-getters', `${target.originalName}.${key.name} has a getter`);
    const data = readData(this.newValues(), target, 'create', this.context);
    return { kind: 'create', data, assignTo: { row: namedRow(this.receiver, this.context), field, key } };
  }
}

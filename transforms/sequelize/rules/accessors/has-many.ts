import { whereField, type Clause, type Filter, type Query, type Value } from '../../../query.js';
import { leave } from '../../../reasons.js';
import { requirePlain } from '../behaviour.js';
import { readCount } from '../reads.js';
import { liveRows } from '../scopes.js';
import { NULL } from '../values.js';
import { accessorArguments } from './arguments.js';
import { Accessors } from './base.js';

export class HasMany extends Accessors {
  private repoint(value: Value, ...filter: Filter): Query {
    const { target, targetField: field } = this.association;
    this.requireUnusedResult();
    if (value === NULL && !field.nullable) leave('association', `${field.name} cannot be null`);
    return {
      kind: 'update',
      data: this.data(target, 'update', { name: field.name, field, value }),
      filter: [...filter, ...liveRows(target)],
      returning: false,
    };
  }

  private among(operator: 'in' | 'notIn', kind?: 'exactIds'): Clause {
    const key = this.singleKey(this.association.target);
    return whereField(key, operator, this.ids(key, kind));
  }

  count(): Query {
    this.requireCountable();
    return readCount(this.association.target, accessorArguments(this.context, 1)[0], this.context, [this.owned()]);
  }

  has(): Query {
    const { target } = this.association;
    requirePlain(target, 'find', this.context);
    return this.hasAll(target, [this.owned(), ...liveRows(target)], this.singleKey(target), this.singleKey(target));
  }

  add(): Query {
    return this.repoint(this.ownKey(this.association.targetField), this.among('in'));
  }

  remove(): Query {
    return this.repoint(NULL, this.owned(), this.among('in'));
  }

  set(): Query {
    const { target, targetField: field } = this.association;
    requirePlain(target, 'find', this.context);
    const elsewhere: Clause = {
      kind: 'or',
      filters: [[whereField(field, 'equals', NULL)], [whereField(field, 'except', this.ownKey(field))]],
    };
    const first = this.repoint(NULL, this.owned(), this.among('notIn', 'exactIds'));
    return { kind: 'sequence', first, second: this.repoint(this.ownKey(field), this.among('in'), elsewhere) };
  }
}

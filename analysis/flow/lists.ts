import { words } from '../collections.js';
import type { Cell } from './cell.js';
import { PlainObject } from './objects.js';
import { type Call, type Property } from './thing.js';

const KEEPS_ITEMS = words(`filter slice splice toReversed toSorted toSpliced concat values with
  take drop toArray difference intersection symmetricDifference union`);
const MOVES_ITEMS = words('copyWithin pop reverse shift sort splice unshift');
const GIVES_SCALAR = words(
  'delete every findIndex findLastIndex has includes indexOf join lastIndexOf push some toString',
);
const GIVES_ITSELF = words('add copyWithin fill reverse set sort valueOf');
const GIVES_ITEM = words('at find findLast get pop shift');
const STORES_ARGUMENTS = words('add concat fill push set splice toSpliced unshift with');
const VISITS = words('every filter find findIndex findLast findLastIndex flatMap forEach map some');

const isElement = ({ name }: Property): boolean => name === undefined || /^\d+$/.test(name);

/** An array or an iterator. The positions of an array literal are told apart, so that tuples keep their parts. */
export class List extends PlainObject {
  /** What `forEach` and `entries` give beside each item. */
  keys = this.world.nothing;

  override read(property: Property, into: Cell): void {
    if (isElement(property)) super.read(property, into);
    else if (property.name === 'length' || property.name === 'size') into.add(this.world.primitive);
    else this.slot(property.name!).into(into);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { world, values } = this;
    const { node, args, result } = call;
    const apply = (...given: Cell[]): Cell => world.apply(args[0], given, node, args[1]);
    const fresh = (): List => {
      const list = world.listAt(node);
      result.add(list);
      return list;
    };
    // It may be `Symbol.iterator`.
    if (name === undefined) return (result.add(this), super.callMethod(name, call));

    const visited = VISITS.has(name) ? apply(values, this.keys, world.cell(this)) : world.nothing;
    if (KEEPS_ITEMS.has(name)) values.into(fresh().unnamed);
    if (MOVES_ITEMS.has(name)) values.into(this.unnamed);
    if (GIVES_SCALAR.has(name)) result.add(world.primitive);
    if (GIVES_ITSELF.has(name)) result.add(this);
    if (GIVES_ITEM.has(name)) values.into(result);
    if (STORES_ARGUMENTS.has(name)) {
      const target = name === 'concat' ? fresh() : this;
      for (const given of world.argumentsOf(call))
        (name === 'concat' ? world.flatten(given) : given).into(target.unnamed);
    }
    switch (name) {
      case 'map':
        return visited.into(fresh().unnamed);
      case 'flatMap':
        return world.flatten(visited).into(fresh().unnamed);
      case 'flat':
        return world.flatten(values, args.length > 0).into(fresh().unnamed);
      case 'entries':
      case 'keys': {
        const list = fresh();
        if (name === 'entries') list.unnamed.add(world.tupleAt(node, [this.keys, values]));
        else values.into(list.unnamed);
        return;
      }
      case 'symmetricDifference':
      case 'union':
        return world.flatten(args[0] ?? world.nothing).into(fresh().unnamed);
      case 'next':
        result.add(world.objectAt(node));
        return values.into(world.objectAt(node).slot('value'));
      case 'sort':
      case 'toSorted':
        return void apply(values, values);
      case 'reduce':
      case 'reduceRight':
        (args[1] ?? values).into(result);
        return apply(result, values, world.nothing, world.cell(this)).into(result);
      case 'join':
      case 'toString':
        return world.expose(values, { how: 'inspected', node });
    }
    if (!(KEEPS_ITEMS.has(name) || name in Array.prototype || name in Map.prototype || name in Set.prototype))
      super.callMethod(name, call);
  }
}

/** A Map. Its values include its keys, and going through it gives pairs of them. */
export class Dictionary extends List {
  override keys = this.world.cell();
  private readonly pair = new List(this.world);

  override callMethod(name: string | undefined, call: Call): void {
    if (name === 'set') call.args[0]?.into(this.keys);
    super.callMethod(name, call);
  }

  override read(property: Property, into: Cell): void {
    if (!isElement(property)) return super.read(property, into);
    this.values.into(this.pair.unnamed);
    into.add(this.pair);
  }
}

/** Parsed input and plain copies: objects all the way down, none of them a row unless one is put there. */
export class Data extends List {
  override read(property: Property, into: Cell): void {
    into.add(this);
    (property.name === undefined ? this.values : this.slot(property.name)).into(into);
    this.unnamed.into(into);
  }

  override callMethod(name: string | undefined, call: Call): void {
    this.unnamed.add(this);
    if (name !== undefined && name in Array.prototype) super.callMethod(name, call);
    else this.world.callPrimitiveMethod(name, call);
  }
}

/** `req.body` and the like. It is one thing for the whole project, so it must not carry objects from place to place. */
export class Input extends Data {
  override write(property: Property, value: Cell): void {
    const slot = this.world.cell();
    value.each((thing) => {
      if (!thing.isOrdinary) return slot.add(thing);
      thing.expose({ how: 'leaked', node: property.node });
      slot.add(this.world.outside);
    });
    if (property.name !== undefined) super.write(property, slot);
    else this.world.expose(value, { how: 'escaped', node: property.node });
  }

  override callMethod(name: string | undefined, call: Call): void {
    if (name === undefined || !STORES_ARGUMENTS.has(name)) return super.callMethod(name, call);
    this.world.callPrimitiveMethod(name, call);
    call.result.add(this);
  }
}

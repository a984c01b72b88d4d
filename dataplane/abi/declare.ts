/**
 * Declares the structs and enums that both TypeScript and C read. `npm run generate` writes an abi.h from each abi.ts,
 * with these declarations, the exported numbers and their comments. The header asserts each struct's size and offsets,
 * so the C compiler checks the layout that koffi uses here.
 */
import { createHash } from 'node:crypto';
import koffi, { type TypeObject } from 'koffi';

interface ScalarValues {
  bool: boolean;
  uint8_t: number;
  uint16_t: number;
  uint32_t: number;
  int32_t: number;
  /** koffi decodes a value that a number cannot hold as a bigint. */
  uint64_t: number | bigint;
  double: number;
}

type Scalar = keyof ScalarValues;

export interface FixedArray<Item extends Scalar | 'char' | Struct = Scalar | 'char' | Struct> {
  item: Item;
  length: number;
}

export type Member = Scalar | FixedArray | Struct;

type MemberValue<Type> = Type extends Scalar
  ? ScalarValues[Type]
  : Type extends FixedArray<'char'>
    ? string
    : Type extends FixedArray<infer Item>
      ? ArrayLike<MemberValue<Item>>
      : Type extends Struct<infer Members>
        ? Values<Members>
        : never;

type Values<Members> = { [Name in keyof Members]: MemberValue<Members[Name]> };

/** The TypeScript value of a struct, such as `StructValue<typeof hop>`. */
export type StructValue<Declared extends Struct> = MemberValue<Declared>;

function koffiType(member: Member): TypeObject | Scalar {
  if (typeof member === 'string') return member;
  if (member instanceof Struct) return member.type;
  if (member.item instanceof Struct) return koffi.array(member.item.type, member.length, 'Array');
  return koffi.array(member.item, member.length, member.item === 'char' ? 'String' : 'Typed');
}

/** Every struct and enum that has been declared so far. The agent compares them with those that libevpipe was built with. */
export const declarations: Declaration[] = [];

export abstract class Declaration {
  /** The name in C. */
  readonly name: string;
  /** A hash of the members, which the generated header exports from libevpipe. */
  readonly fingerprint: number;

  constructor(name: string, members: unknown) {
    this.name = name;
    const text = JSON.stringify(members, (_, value: unknown) => (value instanceof Struct ? value.fingerprint : value));
    this.fingerprint = createHash('sha256').update(text).digest().readUInt32BE();
    declarations.push(this);
  }
}

export class Struct<Members = unknown> extends Declaration {
  readonly members: Record<string, Member>;
  readonly type: TypeObject;
  readonly bytes: number;
  readonly #aggregates: [key: string, type: FixedArray | Struct][];

  constructor(name: string, members: Members & Record<string, Member>) {
    super(name, members);
    this.members = members;
    this.type = koffi.struct(
      Object.fromEntries(Object.entries(this.members).map(([key, type]) => [key, koffiType(type)])),
    );
    this.bytes = koffi.sizeof(this.type);
    this.#aggregates = Object.entries(this.members).flatMap(([key, type]) =>
      typeof type === 'string' ? [] : [[key, type]],
    );
  }

  offsetOf(member: string): number {
    return koffi.offsetof(this.type, member);
  }

  /** Padding, and the unused end of an array, are zero. */
  encode(value: Values<Members>): Buffer {
    return this.encodeAll([value]);
  }

  /** Encodes a C array of this struct. */
  encodeAll(values: readonly Values<Members>[]): Buffer {
    const buffer = Buffer.alloc(values.length * this.bytes);
    values.forEach((value, index) => {
      this.#checkLengths(value);
      koffi.encode(buffer, index * this.bytes, this.type, value);
    });
    return buffer;
  }

  decode(buffer: Buffer, offset = 0): Values<Members> {
    if (offset + this.bytes > buffer.length) throw new RangeError(`the buffer is too short for a struct ${this.name}`);
    return koffi.decode(buffer, offset, this.type) as Values<Members>;
  }

  /** Decodes a C array of this struct that fills the buffer. */
  decodeAll(buffer: Buffer): Values<Members>[] {
    return Array.from({ length: buffer.length / this.bytes }, (_, index) => this.decode(buffer, index * this.bytes));
  }

  /** koffi would silently truncate a string or an array that is too long. */
  #checkLengths(value: unknown): void {
    for (const [key, type] of this.#aggregates) {
      const given = (value as Record<string, string | ArrayLike<unknown>>)[key] ?? [];
      if (type instanceof Struct) type.#checkLengths(given);
      else if ((typeof given === 'string' ? Buffer.byteLength(given) + 1 : given.length) > type.length)
        throw new RangeError(`the value is too long for ${this.name}.${key}, which holds ${type.length}`);
      else if (type.item instanceof Struct) for (const item of Array.from(given)) type.item.#checkLengths(item);
    }
  }
}

/** In C, member `badFrame` of `evpipe_loss` is EVPIPE_LOSS_BAD_FRAME, and EVPIPE_LOSS_COUNT follows the last member. */
export class Enum<Name extends string = string> extends Declaration {
  readonly members: readonly Name[];

  constructor(name: string, members: readonly Name[]) {
    super(name, members);
    this.members = members;
  }

  /** The member's value in C, counted from 0. */
  of(member: Name): number {
    return this.members.indexOf(member);
  }
}

/**
 * A stage's drop reasons, whose values are its verdicts. Verdict 0 passes a packet on, so the members count from 1. In
 * C, `acl_drop` begins with ACL_DROP_NONE for verdict 0, and has no count.
 */
export class DropReasons<Name extends string = string> extends Enum<Name> {
  override of(member: Name): number {
    return super.of(member) + 1;
  }
}

export function struct<const Members extends Record<string, Member>>(name: string, members: Members): Struct<Members> {
  return new Struct<Members>(name, members);
}

export function enumeration<const Name extends string>(name: string, members: readonly Name[]): Enum<Name> {
  return new Enum(name, members);
}

export function dropReasons<const Name extends string>(name: string, members: readonly Name[]): DropReasons<Name> {
  return new DropReasons(name, members);
}

export function array<Item extends Scalar | Struct>(item: Item, length: number): FixedArray<Item> {
  return { item, length };
}

/** A NUL-terminated UTF-8 string. `bytes` includes the NUL. */
export function text(bytes: number): FixedArray<'char'> {
  return { item: 'char', length: bytes };
}

/** The size of a `text` that holds any string of this many characters, which is how the API limits strings. */
export function bytesForCharacters(characters: number): number {
  return 4 * characters + 1;
}

import { InputError } from '../errors/index.js';
import { MAX_NESTING } from './limits.js';
import { quote } from './quote.js';
import { type Token, tokenize, unreadable } from './tokens.js';

export type Operator = '+' | '-' | '*' | '/' | '^';

export type Tree =
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: '!' | '#'; readonly operand: Tree }
  | { readonly kind: Operator; readonly left: Tree; readonly right: Tree };

export interface Syntax {
  readonly tree: Tree;
  /** The expression in plain ASCII, with named numbers written out. */
  readonly reading: string;
  /** The sequences that it names, such as `Fermat`. */
  readonly names: readonly string[];
}

const integer = (value: bigint): Tree => ({ kind: 'integer', value });
const join = (left: Tree, kind: Operator, right: Tree): Tree => ({ kind, left, right });
const twoTo = (exponent: Tree): Tree => join(integer(2n), '^', exponent);

interface Sequence {
  readonly name: string;
  readonly spell: (index: string) => string;
  readonly build: (index: Tree) => Tree;
}

const SEQUENCES: Readonly<Record<string, Sequence>> = {
  C: {
    name: 'Cullen',
    spell: (i) => `${i}*2^${i}+1`,
    build: (i) => join(join(i, '*', twoTo(i)), '+', integer(1n)),
  },
  W: {
    name: 'Woodall',
    spell: (i) => `${i}*2^${i}-1`,
    build: (i) => join(join(i, '*', twoTo(i)), '-', integer(1n)),
  },
  F: { name: 'Fermat', spell: (i) => `2^(2^${i})+1`, build: (i) => join(twoTo(twoTo(i)), '+', integer(1n)) },
  M: { name: 'Mersenne', spell: (i) => `2^${i}-1`, build: (i) => join(twoTo(i), '-', integer(1n)) },
};

/** A name repeats its index, so names inside names double the size of the tree at each level. */
const MAX_NAMES_NESTED = 4;

/** Recursive descent. From loosest to tightest: + and −, * and /, a sign, ^ (to the right), ! and #. */
class Parser {
  readonly names = new Set<string>();
  /** The tokens taken so far, as they are to be shown. */
  readonly shown: string[] = [];
  private next = 0;
  private depth = 0;
  private namesOpen = 0;

  constructor(
    private readonly text: string,
    private readonly tokens: readonly Token[],
  ) {}

  whole(): Tree {
    const tree = this.sum();
    const extra = this.tokens[this.next];
    if (extra === undefined) return tree;
    throw unreadable(
      this.text,
      extra === ')' ? 'a bracket is never opened' : `a sign is missing before ${quote(extra)}`,
    );
  }

  private take<T extends Token>(...wanted: T[]): T | undefined {
    const token = wanted.find((each) => each === this.tokens[this.next]);
    if (token === undefined) return undefined;
    this.next++;
    this.shown.push(token);
    return token;
  }

  private sum(): Tree {
    let tree = this.product();
    for (let sign; (sign = this.take('+', '-'));) tree = join(tree, sign, this.product());
    return tree;
  }

  private product(): Tree {
    let tree = this.signed();
    for (let sign; (sign = this.take('*', '/'));) tree = join(tree, sign, this.signed());
    return tree;
  }

  private signed(): Tree {
    if (++this.depth > MAX_NESTING) throw this.tooDeep(MAX_NESTING);
    const sign = this.take('+', '-');
    const tree = sign === undefined ? this.power() : join(integer(0n), sign, this.signed());
    this.depth--;
    return tree;
  }

  private power(): Tree {
    let tree = this.named();
    const kind = this.take('!', '#');
    if (kind !== undefined) tree = { kind, operand: tree };
    return this.take('^') === undefined ? tree : join(tree, '^', this.signed());
  }

  private named(): Tree {
    const sequence = SEQUENCES[this.tokens[this.next] ?? ''];
    if (sequence === undefined) return this.atom();
    if (++this.namesOpen > MAX_NAMES_NESTED) throw this.tooDeep(MAX_NAMES_NESTED);
    const first = this.next++ === 0;
    const start = this.shown.length;
    const index = this.atom();
    const written = this.shown.splice(start).join('');
    const spelled = sequence.spell(written.replace(/^\((\d+)\)$/, '$1'));
    this.shown.push(first && this.next === this.tokens.length ? spelled : `(${spelled})`);
    this.names.add(sequence.name);
    this.namesOpen--;
    return sequence.build(index);
  }

  private atom(): Tree {
    if (this.take('(') !== undefined) {
      const tree = this.sum();
      if (this.take(')') === undefined) throw unreadable(this.text, 'a bracket is never closed');
      return tree;
    }
    const token = this.tokens[this.next];
    if (token === undefined)
      throw unreadable(this.text, this.next === 0 ? 'it is empty' : 'it ends too soon');
    if (!/^\d/.test(token)) throw unreadable(this.text, `a number is missing before ${quote(token)}`);
    this.take(token);
    return integer(BigInt(token));
  }

  private tooDeep(limit: number): InputError {
    return new InputError(`${quote(this.text)} is nested more than ${limit} deep. Write it more simply.`);
  }
}

export function parseSyntax(text: string): Syntax {
  const parser = new Parser(text, tokenize(text));
  const tree = parser.whole();
  return { tree, reading: parser.shown.join(''), names: [...parser.names] };
}

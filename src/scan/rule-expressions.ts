// Reads a Boolean expression over named polygons, such as `lung & !(heart | tumour)`, into the disjunctive
// normal form that colouring rules take.
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js';
import type { Condition } from './coloring-rules.js';

function sizeOf(conditions: Condition[]): number {
  return conditions.reduce((sum, { inside, outside }) => sum + inside.length + outside.length, 0);
}

/** Reads the rules of one region. Each private method reads a kind of phrase, pushing complements down to names. */
export class RuleReader {
  private readonly polygons = new Map<string, number>();
  private readonly limits: Limits;
  private termCount = 0;
  private tokens: string[] = [];
  private position = 0;
  private label = '';

  constructor(names: string[], limits: Limits = DEFAULT_LIMITS) {
    this.limits = limits;
    for (const [index, name] of names.entries()) {
      if (this.polygons.has(name))
        throw new LinecastError('bad_request', `Two polygons are named ${JSON.stringify(name)}`);
      this.polygons.set(name, index);
    }
  }

  read(text: string): Condition[] {
    this.tokens = text.match(/[&|!()]|[^\s&|!()]+/g) ?? [];
    this.position = 0;
    this.label = `The rule ${JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text)}`;
    const conditions = this.union(false, 0);
    if (this.position < this.tokens.length) throw this.expected('& or |');
    return conditions;
  }

  private union(negated: boolean, depth: number): Condition[] {
    const operands = [this.intersection(negated, depth)];
    while (this.take('|')) operands.push(this.intersection(negated, depth));
    return negated ? this.allOf(operands) : operands.flat();
  }

  private intersection(negated: boolean, depth: number): Condition[] {
    const operands = [this.operand(negated, depth)];
    while (this.take('&')) operands.push(this.operand(negated, depth));
    return negated ? operands.flat() : this.allOf(operands);
  }

  private operand(negated: boolean, depth: number): Condition[] {
    checkLimit(this.limits, 'maxNesting', depth, `${this.label}, nesting`);
    if (this.take('!')) return this.operand(!negated, depth + 1);
    if (this.take('(')) {
      const conditions = this.union(negated, depth + 1);
      if (!this.take(')')) throw this.expected('a closing bracket');
      return conditions;
    }
    const polygon = this.polygons.get(this.tokens[this.position]);
    if (polygon === undefined) throw this.expected("a polygon's name");
    this.position++;
    return [negated ? { inside: [], outside: [polygon] } : { inside: [polygon], outside: [] }];
  }

  /** Multiplies out: one condition for each way to choose a condition from every operand. */
  private allOf(operands: Condition[][]): Condition[] {
    if (operands.length === 1) return operands[0];
    const ways = operands.reduce((product, { length }) => product * length, 1);
    for (const operand of operands) this.termCount += (sizeOf(operand) * ways) / operand.length;
    checkLimit(this.limits, 'maxShapes', this.termCount, `${this.label}, terms once its brackets are multiplied out`);
    return Array.from({ length: ways }, (_, way) => {
      let rest = way;
      const chosen = operands.map((operand) => {
        const condition = operand[rest % operand.length];
        rest = Math.floor(rest / operand.length);
        return condition;
      });
      return { inside: chosen.flatMap(({ inside }) => inside), outside: chosen.flatMap(({ outside }) => outside) };
    });
  }

  private take(token: string): boolean {
    if (this.tokens[this.position] !== token) return false;
    this.position++;
    return true;
  }

  private expected(what: string): LinecastError {
    const token = this.tokens[this.position];
    const found = token === undefined ? 'ends' : `has ${JSON.stringify(token.slice(0, 64))}`;
    return new LinecastError('bad_request', `${this.label} ${found} where ${what} should be`);
  }
}

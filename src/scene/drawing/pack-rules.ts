// Packs colouring rules as clauses: the words of each pattern's bit vectors in which it cares about something.
import type { Condition } from '../../scan/coloring-rules.js';
import * as Packed from '../../wasm/drawing.generated.js';
import type { ColoringRule } from './drawing.js';
import type { RecordWriter } from './record-writer.js';

interface Clause {
  word: number;
  care: number;
  want: number;
}

/** None for a condition that can never hold. `frame` is the index of the box, which follows the polygons. */
function clausesOf({ inside, outside }: Condition, frame: number): Clause[] {
  const exists = (polygon: number) => polygon >= 0 && polygon < frame;
  const wanted = new Set(inside.length > 0 ? inside : [frame]);
  if (!inside.every(exists) || outside.some((polygon) => exists(polygon) && wanted.has(polygon))) return [];

  const clauses = new Map<number, Clause>();
  for (const polygon of [...wanted, ...outside.filter(exists)]) {
    const word = polygon >> 5;
    const clause = clauses.get(word) ?? { word, care: 0, want: 0 };
    clause.care |= 1 << (polygon & 31);
    if (wanted.has(polygon)) clause.want |= 1 << (polygon & 31);
    clauses.set(word, clause);
  }
  return [...clauses.values()];
}

export function packRules(writer: RecordWriter, rules: ColoringRule[], polygonCount: number) {
  const clauses = rules.flatMap(({ where }, rule) =>
    where.flatMap((condition) =>
      clausesOf(condition, polygonCount).map((clause, at, all) => ({
        ...clause,
        rule,
        remaining: all.length - 1 - at,
      })),
    ),
  );
  return { clauses: writer.list(Packed.Clause, clauses, (u32) => ({ u32 })), clauseCount: clauses.length };
}

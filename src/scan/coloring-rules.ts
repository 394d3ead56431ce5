// Colouring rules over several polygons, as bit vectors ("Filling multiple polygons in vector graphics" in
// Gordon, Peterson and Reynolds, Fast Polygon Scan Conversion with Medical Applications).

/** One term of a rule: inside all of these polygons and outside all of those, by index. */
export interface Condition {
  inside: number[];
  outside: number[];
}

/** The paper's string over 0, 1 and "don't care", as two bit vectors of any length. */
export interface Pattern {
  care: bigint;
  want: bigint;
}

function bitsOf(polygons: number[]): bigint {
  return polygons.reduce((bits, polygon) => bits | (1n << BigInt(polygon)), 0n);
}

/** A condition's pattern, or nothing for one that contradicts itself. */
export function patternOf({ inside, outside }: Condition): Pattern | undefined {
  const [want, shun] = [bitsOf(inside), bitsOf(outside)];
  return want & shun ? undefined : { care: want | shun, want };
}

/** The first rule with a pattern that `within` matches (the paper's MEM: one bit for each polygon), or -1. */
export function firstMatch(rules: Pattern[][], within: bigint): number {
  return rules.findIndex((patterns) => patterns.some(({ care, want }) => (within & care) === want));
}

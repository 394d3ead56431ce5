// Boolean rules as people write them: `Lung`, `Left Lung | Right Lung`, `Lung & !Tumour`.
import { LinecastError } from '../../../protocol/errors.js';
import type { TagRule } from '../tagging/fill.js';

/** A structure is called by its name, in any letter case, or by its id. */
export interface Named {
  id: string;
  name: string;
}

const MAX_LISTED = 30;

function matchesOf(text: string, candidates: Named[]): number[] {
  const fold = (name: string) => name.normalize('NFC').trim().toLowerCase();
  const tests = [
    ({ id }: Named) => id === text,
    ({ name }: Named) => name === text,
    ({ name }: Named) => fold(name) === fold(text),
  ];
  const found = tests.map((test) => candidates.flatMap((candidate, index) => (test(candidate) ? [index] : [])));
  return found.find((indices) => indices.length > 0) ?? [];
}

export function findStructure(text: string, candidates: Named[]): number {
  const matches = matchesOf(text, candidates);
  if (matches.length === 1) return matches[0];
  const listed = (matches.length > 0 ? matches.map((index) => candidates[index]) : candidates).slice(0, MAX_LISTED);
  const choices = listed.map(({ id, name }) => `${JSON.stringify(name)} (${id})`).join(', ') || 'none';
  const quoted = JSON.stringify(text.slice(0, 200));
  if (matches.length === 0)
    throw new LinecastError('not_found', `There is no structure ${quoted}; there are ${choices}`);
  throw new LinecastError('bad_request', `Several structures are called ${quoted}; use the id of one: ${choices}`);
}

/**
 * Expression `i` gives the label `i + 1`. `!` binds before `&`, and `&` before `|`; a name that holds one of them is
 * taken whole if it stands alone. The rules count among the structures in `used`, which are indices of `candidates`.
 */
export function parseTagExpressions(expressions: string[], candidates: Named[]): { used: number[]; rules: TagRule[] } {
  const used: number[] = [];
  const placeOf = (text: string) => {
    const index = findStructure(text, candidates);
    return used.includes(index) ? used.indexOf(index) : used.push(index) - 1;
  };
  const conditionOf = (term: string) => {
    const factors = term.split('&').map((factor) => factor.trim());
    return {
      inside: factors.filter((factor) => !factor.startsWith('!')).map(placeOf),
      outside: factors.filter((factor) => factor.startsWith('!')).map((factor) => placeOf(factor.slice(1).trim())),
    };
  };
  const rules = expressions.map((text, index) => ({
    label: index + 1,
    when: matchesOf(text, candidates).length > 0 ? [{ inside: [placeOf(text)] }] : text.split('|').map(conditionOf),
  }));
  return { used, rules };
}

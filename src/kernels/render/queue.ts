// The sightings that wait to be drawn in this window: a binary heap with the nearest on top.
import { addressOf, Sighting, Sweep } from './sweep';

/** @inline */
function keyOf(sighting: Sighting): u64 {
  return load<u64>(addressOf(sighting), offsetof<Sighting>('tieBreak'));
}

/** @inline */
function at(queue: usize, index: i32): Sighting {
  return load<Sighting>(queue + <usize>(index << 2));
}

/** Moves a sighting from the free place `index` up to where it belongs. @inline */
function rise(queue: usize, index: i32, sighting: Sighting): void {
  const key = keyOf(sighting);
  let place = index;
  while (place > 1 && keyOf(at(queue, place >> 1)) < key) {
    store<Sighting>(queue + <usize>(place << 2), at(queue, place >> 1));
    place >>= 1;
  }
  store<Sighting>(queue + <usize>(place << 2), sighting);
}

export function enqueue(s: Sweep, sighting: Sighting): void {
  rise(s.queue, ++s.queueLength, sighting);
}

/** The gap sinks to the bottom without a branch to mispredict, and the last entry rises from there. */
export function takeNearest(s: Sweep): Sighting {
  const queue = s.queue;
  const nearest = at(queue, 1);
  const length = --s.queueLength;
  let gap = 1;
  while (gap * 2 <= length) {
    const child = gap * 2 + i32(keyOf(at(queue, gap * 2 + 1)) > keyOf(at(queue, gap * 2)));
    store<Sighting>(queue + <usize>(gap << 2), at(queue, child));
    gap = child;
  }
  if (gap <= length) rise(queue, gap, at(queue, length + 1));
  return nearest;
}

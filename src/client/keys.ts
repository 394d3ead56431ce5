// Movement keys. They act for as long as they are held, at the display's rate and not the keyboard's.

/** Each from -1 to 1, times the seconds that have passed. */
export interface KeyMotion {
  /** The left and right arrows. */
  turn: number;
  /** The up and down arrows. */
  tilt: number;
  sideways: number;
  ahead: number;
  upwards: number;
}

/** By position, so that they lie together on every keyboard layout. */
const BINDINGS: Record<string, [keyof KeyMotion, number] | undefined> = {
  ArrowLeft: ['turn', -1],
  ArrowRight: ['turn', 1],
  ArrowUp: ['tilt', 1],
  ArrowDown: ['tilt', -1],
  KeyA: ['sideways', -1],
  KeyD: ['sideways', 1],
  KeyW: ['ahead', 1],
  KeyS: ['ahead', -1],
  KeyE: ['upwards', 1],
  KeyQ: ['upwards', -1],
};
const ALIASES: Record<string, string | undefined> = { '+': 'KeyW', '=': 'KeyW', '-': 'KeyS' };

const SHIFT_SPEED = 3;
/** The step of a key that is released before the next animation frame. */
const FIRST_STEP_SECONDS = 1 / 60;
/** After a stall, the camera does not leap to catch up. */
const LONGEST_STEP_SECONDS = 0.1;

export function watchKeys(surface: HTMLElement, move: (motion: KeyMotion) => void): void {
  const held = new Map<string, [keyof KeyMotion, number]>();
  let speed = 1;
  let running = false;

  function step(seconds: number): void {
    running = held.size > 0;
    if (!running) return;
    const motion = { turn: 0, tilt: 0, sideways: 0, ahead: 0, upwards: 0 };
    for (const [name, sign] of held.values()) motion[name] += sign * speed * seconds;
    move(motion);
    const began = performance.now();
    requestAnimationFrame(() => step(Math.min((performance.now() - began) / 1000, LONGEST_STEP_SECONDS)));
  }

  surface.addEventListener('keydown', (event) => {
    speed = event.shiftKey ? SHIFT_SPEED : 1;
    const binding = BINDINGS[ALIASES[event.key] ?? event.code];
    if (!binding || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    held.set(event.code, binding);
    if (!running) step(FIRST_STEP_SECONDS);
  });
  surface.addEventListener('keyup', (event) => {
    speed = event.shiftKey ? SHIFT_SPEED : 1;
    held.delete(event.code);
  });
  surface.addEventListener('blur', () => held.clear());
}

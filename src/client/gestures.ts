// Turns mouse, pen, touch and wheel events into drags, pinches and taps, in the screen positions of camera.ts.
import type { ScreenPoint } from './camera.js';
import { clamp } from './vector.js';

export interface GestureListener {
  /** One finger, or the main button. */
  drag(by: ScreenPoint): void;
  /** Two fingers, another button, or the main one with a modifier key. */
  slide(by: ScreenPoint): void;
  /** Spreading two fingers, or the wheel. */
  pinch(factor: number, at: ScreenPoint): void;
  tap(at: ScreenPoint): void;
  doubleTap(at: ScreenPoint): void;
}

/** A press that strays further, in CSS pixels, is a drag. */
const TAP_SLOP = 5;
const DOUBLE_TAP_SLOP = 30;
const DOUBLE_TAP_MS = 400;
const PIXELS_PER_WHEEL_LINE = 33;

type Position = Pick<MouseEvent, 'clientX' | 'clientY'>;

const gap = (a: Position, b: Position): number => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

export class Gestures {
  readonly #surface: HTMLElement;
  readonly #listener: GestureListener;
  readonly #pointers = new Map<number, PointerEvent>();
  /** The press that may still turn out to be a tap. */
  #press?: PointerEvent;
  #lastTap?: PointerEvent;

  constructor(surface: HTMLElement, listener: GestureListener) {
    this.#surface = surface;
    this.#listener = listener;
    surface.addEventListener('pointerdown', (event) => this.#down(event));
    surface.addEventListener('pointermove', (event) => this.#move(event));
    surface.addEventListener('pointerup', (event) => this.#up(event));
    surface.addEventListener('pointercancel', (event) => this.#pointers.delete(event.pointerId));
    surface.addEventListener('wheel', (event) => this.#wheel(event), { passive: false });
    surface.addEventListener('contextmenu', (event) => event.preventDefault());
  }

  #locate({ clientX, clientY }: Position): ScreenPoint {
    const { x, y, width, height } = this.#surface.getBoundingClientRect();
    return [(2 * (clientX - x) - width) / height, 1 - (2 * (clientY - y)) / height];
  }

  #down(event: PointerEvent): void {
    this.#surface.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, event);
    this.#press = this.#pointers.size === 1 && event.button === 0 ? event : undefined;
  }

  #move(event: PointerEvent): void {
    const before = this.#pointers.get(event.pointerId);
    if (!before || (this.#press && gap(this.#press, event) < TAP_SLOP)) return;
    this.#press = undefined;
    this.#pointers.set(event.pointerId, event);
    const [from, to] = [this.#locate(before), this.#locate(event)];
    const by: ScreenPoint = [to[0] - from[0], to[1] - from[1]];
    const other = [...this.#pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const [x, y] = this.#locate(other);
      this.#listener.slide([by[0] / 2, by[1] / 2]);
      this.#listener.pinch((gap(event, other) || 1) / (gap(before, other) || 1), [(x + to[0]) / 2, (y + to[1]) / 2]);
    } else if (event.buttons > 1 || event.shiftKey || event.ctrlKey || event.metaKey) this.#listener.slide(by);
    else this.#listener.drag(by);
  }

  /** Double taps are found here, since touch screens do not all send `dblclick`. */
  #up(event: PointerEvent): void {
    this.#pointers.delete(event.pointerId);
    if (!this.#press) return;
    const last = this.#lastTap;
    const isSecond = last && event.timeStamp - last.timeStamp < DOUBLE_TAP_MS && gap(last, event) < DOUBLE_TAP_SLOP;
    this.#press = undefined;
    this.#lastTap = isSecond ? undefined : event;
    this.#listener[isSecond ? 'doubleTap' : 'tap'](this.#locate(event));
  }

  /** A pinch on a trackpad arrives as a wheel event with the control key, in much smaller steps. */
  #wheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_WHEEL_LINE : 1);
    const exponent = clamp(-pixels * (event.ctrlKey ? 0.01 : 0.002), -0.7, 0.7);
    this.#listener.pinch(Math.exp(exponent), this.#locate(event));
  }
}

import { Sweep } from '../sweep';
export function coverSpan(s: Sweep, y: i32, left: i32, right: i32): void {}
export function paintCoveredRow(s: Sweep, y: i32): void {}

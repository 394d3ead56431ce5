// What the browser remembers. Storage may be forbidden, as in an embedded frame; then it lasts until a reload.

interface Remembered {
  get(): string | undefined;
  set(value: string): void;
}

function remembered(storage: 'localStorage' | 'sessionStorage', name: string): Remembered {
  const key = `linecast:${location.pathname}:${name}`;
  let fallback: string | undefined;
  return {
    get() {
      try {
        return window[storage].getItem(key) ?? fallback;
      } catch {
        return fallback;
      }
    },
    set(value) {
      try {
        window[storage].setItem(key, value);
      } catch {
        fallback = value;
      }
    },
  };
}

/** Kept for this tab only. */
export const storedToken = remembered('sessionStorage', 'token');
export const storedName = remembered('localStorage', 'name');

// What is inside `<linecast-view>`: a canvas and a line for the connection's state.

// The canvas covers the element, so until a frame of a new shape arrives the old one is cropped and never stretched.
const CSS = `
:host{display:block;position:relative;aspect-ratio:16/9;overflow:hidden;background:#101418;cursor:grab;
touch-action:none;user-select:none;-webkit-user-select:none;-webkit-tap-highlight-color:transparent}
:host([hidden]){display:none}
:host(:active){cursor:grabbing}
canvas{position:absolute;width:100%;height:100%;object-fit:cover}
p{position:absolute;inset:50% auto auto 50%;translate:-50% -50%;max-width:80%;margin:0;padding:.7em 1.2em;
border-radius:1.4em;background:#14171ce6;color:#fff;font-size:14px;text-align:center}
p:empty{opacity:0}`;

export function buildShadow(host: HTMLElement): { canvas: HTMLCanvasElement; status: HTMLElement } {
  const [canvas, status] = [document.createElement('canvas'), document.createElement('p')];
  // Unlike a style element, a constructed sheet is allowed under a strict content security policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(CSS);
  status.setAttribute('role', 'status');
  status.part.add('status');
  const root = host.attachShadow({ mode: 'open' });
  root.adoptedStyleSheets = [sheet];
  root.append(canvas, status);
  return { canvas, status };
}

/** Reports the element's size in CSS pixels and in the display's own, now and whenever either changes. */
export function watchSize(
  element: HTMLElement,
  report: (size: [number, number], sharpSize: [number, number]) => void,
  signal: AbortSignal,
): void {
  const observer = new ResizeObserver(([{ contentRect, devicePixelContentBoxSize }]) => {
    const { width, height } = contentRect;
    const estimate: [number, number] = [width * devicePixelRatio, height * devicePixelRatio];
    // Safari does not tell the exact pixels, and a browser that emulates another display tells its real ones.
    const exact = devicePixelContentBoxSize?.[0];
    const isExact = exact && Math.abs(exact.inlineSize - estimate[0]) < 2;
    if (width > 0 && height > 0) report([width, height], isExact ? [exact.inlineSize, exact.blockSize] : estimate);
  });
  // A move to a display of another density changes no CSS size.
  const observe = (): void => {
    observer.disconnect();
    observer.observe(element);
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', observe, { once: true, signal });
  };
  observe();
  signal.addEventListener('abort', () => observer.disconnect());
}

/** Reports whether anybody can see the element: its tab is in front, and it is not scrolled away. */
export function watchSight(element: HTMLElement, report: (seen: boolean) => void, signal: AbortSignal): void {
  let onScreen = true;
  const update = (): void => report(onScreen && !document.hidden);
  const observer = new IntersectionObserver((entries) => {
    onScreen = entries[entries.length - 1].isIntersecting;
    update();
  });
  observer.observe(element);
  document.addEventListener('visibilitychange', update, { signal });
  signal.addEventListener('abort', () => observer.disconnect());
  update();
}

// The page's line icons, each one path on a 24-unit grid.

const PATHS = {
  back: 'M14.5 5.5 8 12l6.5 6.5',
  close: 'M6 6l12 12M18 6 6 18',
  objects: 'M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9',
  layers: 'M12 4l9 5-9 5-9-5zM3 14l9 5 9-5',
  people:
    'M9 11a3.5 3.5 0 1 0 0-7 3.5 3.5 0 0 0 0 7zM2.5 20a6.5 6 0 0 1 13 0M16 4.3a3.5 3.5 0 0 1 0 6.4M18 14.6c2.1 1 3.5 3 3.5 5.4',
  display: 'M4 7h9M17 7h3M4 17h3M11 17h9M15 9a2 2 0 1 0 0-4 2 2 0 0 0 0 4zM9 19a2 2 0 1 0 0-4 2 2 0 0 0 0 4z',
  share: 'M12 15V3.5M8 7l4-4 4 4M8 11H5v9h14v-9h-3',
  orbit:
    'M12 15a3 3 0 1 0 0-6 3 3 0 0 0 0 6zM20.3 9A8.8 8.8 0 0 0 3.2 12M3.7 15a8.8 8.8 0 0 0 17.1-3M21 4.5V9h-4.5M3 19.5V15h4.5',
  walk: 'M13.5 6a1.5 1.5 0 1 0 0-3 1.5 1.5 0 0 0 0 3zM8 21l3-6 1.5-6.5L8 10.5V13M11 15l4 2v4M12.5 8.5l2 3.5h3.5',
  fit: 'M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5',
  home: 'M4 11l8-7 8 7v9h-5.5v-6h-5v6H4z',
  views: 'M4 8h12v12H4zM4 8l4-4h12v12l-4 4M16 8l4-4',
  vr: 'M3 7h18v10h-6l-3-3-3 3H3zM7.5 11.5h.5M16 11.5h.5',
  shown:
    'M2.5 12S6 5.5 12 5.5 21.5 12 21.5 12 18 18.5 12 18.5 2.5 12 2.5 12zM12 14.5a2.5 2.5 0 1 0 0-5 2.5 2.5 0 0 0 0 5z',
  hidden: 'M3 10s3.5 5 9 5 9-5 9-5M12 15v3.5M6.5 13.3l-2 3M17.5 13.3l2 3',
  remove: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5',
  upload: 'M12 16V4M7 9l5-5 5 5M4 16v4h16v-4',
  download: 'M12 4v12M7 11l5 5 5-5M4 16v4h16v-4',
  link: 'M10 14a4 4 0 0 0 5.7 0l3.5-3.5a4 4 0 0 0-5.7-5.7l-1 1M14 10a4 4 0 0 0-5.7 0l-3.5 3.5a4 4 0 0 0 5.7 5.7l1-1',
  move: 'M12 3v18M3 12h18M9.5 5.5 12 3l2.5 2.5M9.5 18.5 12 21l2.5-2.5M5.5 9.5 3 12l2.5 2.5M18.5 9.5 21 12l-2.5 2.5',
  plus: 'M12 5v14M5 12h14',
  minus: 'M5 12h14',
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  const namespace = 'http://www.w3.org/2000/svg';
  const svg = document.createElementNS(namespace, 'svg');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('class', 'icon');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(namespace, 'path')).setAttribute('d', PATHS[name]);
  return svg;
}

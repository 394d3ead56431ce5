import type { Panel } from './panel.js';

export const structuresPanel: Panel = {
  title: 'Structures',
  icon: 'layers',
  available: () => false,
  create: () => document.createElement('div'),
};

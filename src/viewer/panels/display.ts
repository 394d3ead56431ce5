// The render options. They change this user's picture only.
import { withDefaults } from '../../client/views.js';
import { CHOICES } from '../address.js';
import { button, colorInput, field, hint, section, select, slider, toggle } from '../controls.js';
import { fill, h } from '../dom.js';
import type { Panel } from '../panel.js';
import type { SessionContext } from '../session/open-session.js';

function sections({ session, info }: SessionContext): HTMLElement[] {
  const options = withDefaults(session.client, session.view.options);
  const choose = (label: string, name: keyof typeof CHOICES, extra = {}) =>
    select<string>(label, { ...extra, ...CHOICES[name] }, options[name] ?? '', (value) =>
      session.setOptions({ [name]: value || undefined }),
    );
  const backdrop = options.background ?? info.scene?.background ?? (info.page ? 'ffffff' : '232830');
  const setStereo = (on: boolean) => session.adjust((view) => view.toggleAttribute('stereo', on));
  const setStatistics = (showsStatistics: boolean) => session.adjust(() => Object.assign(session, { showsStatistics }));
  const picture = section(
    'Picture',
    choose('Shading', 'shading'),
    choose('Shadows', 'shadows'),
    choose('Antialiasing', 'antialias'),
    choose('Magnification', 'magnification', { '': 'As the scene says' }),
    field(
      'Background',
      colorInput(backdrop, (background) => session.setOptions({ background })),
    ),
    toggle('Show other people', options.avatars ?? true, (avatars) => session.setOptions({ avatars })),
    toggle('Side-by-side stereo', session.view.hasAttribute('stereo'), setStereo),
  );
  const stream = section(
    'Stream',
    choose('Visibility', 'visibility'),
    choose('Codec in motion', 'codec'),
    slider('JPEG quality', { min: 10, max: 100, step: 5, value: options.quality ?? 80 }, (quality) =>
      session.setOptions({ quality }),
    ),
    toggle('Lossless at rest', options.refine ?? true, (refine) => session.setOptions({ refine })),
    toggle('Statistics', session.showsStatistics, setStatistics),
  );
  return [picture, stream];
}

function create(context: SessionContext): HTMLElement {
  const controls = h('div', {}, ...sections(context));
  const reset = (): void => {
    context.session.adjust((view) => Object.assign(view, { options: {} }).removeAttribute('stereo'));
    fill(controls, ...sections(context));
  };
  return h(
    'div',
    {},
    controls,
    h('div', { class: 'field' }, hint('Only your picture changes.'), button('Reset', reset)),
  );
}

export const displayPanel: Panel<SessionContext> = { title: 'Display', icon: 'display', create };

// The camera's controls at the foot of the picture.
import { distanceOf, fit, openingCamera, zoom } from '../../client/camera.js';
import type { Navigation } from '../../client/index.js';
import type { Vec3 } from '../../client/vector.js';
import { button, iconButton, select } from '../controls.js';
import { type Child, fill, h } from '../dom.js';
import { complain } from '../toast.js';
import type { OpenSession } from './open-session.js';
import { CORNER_VIEW, STANDARD_VIEWS, UP_AXES, type UpAxis, upAxisOf, viewFrom } from './standard-views.js';

const aspectOf = (view: HTMLElement): number => view.clientWidth / view.clientHeight;

function setNavigation(session: OpenSession, navigation: Navigation): void {
  session.adjust((view) => view.setAttribute('navigation', navigation));
}

function standBack(session: OpenSession, direction: Vec3, axis?: UpAxis): void {
  const { view, info } = session;
  if (!view.camera) return;
  const turned = viewFrom(view.camera, direction, axis ?? upAxisOf(view.camera));
  setNavigation(session, 'orbit');
  view.glideTo(fit(turned, info.bounds, aspectOf(view)));
}

function viewsMenu(session: OpenSession): HTMLElement {
  const menu = h('div', { class: 'bar menu', hidden: true });
  const opener = iconButton('views', 'Standard views', () => show(Boolean(menu.hidden)), { 'aria-expanded': 'false' });
  const holder = h('div', {}, opener, menu);

  function show(open: boolean): void {
    const { camera } = session.view;
    menu.hidden = !open;
    opener.setAttribute('aria-expanded', String(open));
    if (!open || !camera) return;
    const views = Object.entries(STANDARD_VIEWS).map(([name, from]) => button(name, () => standBack(session, from)));
    const axes = Object.fromEntries(Object.keys(UP_AXES).map((name) => [name, name])) as Record<UpAxis, string>;
    const axis = select('Up axis', axes, upAxisOf(camera), (name) => standBack(session, CORNER_VIEW, name));
    fill(menu, h('div', { class: 'grid' }, ...views), axis);
  }

  holder.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    show(false);
    opener.focus();
  });
  session.view.addEventListener('pointerdown', () => show(false));
  return holder;
}

function spatialControls(session: OpenSession): Child[] {
  const { view } = session;
  const ways = { orbit: 'Orbit', walk: 'Walk' } as const;
  const modes = (['orbit', 'walk'] as const).map((way) => {
    const mode = button(ways[way], () => setNavigation(session, way), {}, way);
    const update = () => mode.setAttribute('aria-pressed', String(view.navigation === way));
    // The keys should steer straight away, unless the keyboard is being used to go through the buttons.
    mode.addEventListener('click', ({ detail }) => detail > 0 && view.focus());
    session.on('settings', update);
    session.client.on('scene', update);
    return mode;
  });
  const home = iconButton('home', 'Opening view', () => {
    session.adjust(() => view.removeAttribute('navigation'));
    view.home();
  });
  const fitAll = iconButton('fit', 'Fit the scene', () => {
    setNavigation(session, 'orbit');
    view.fit();
  });
  return [...modes, h('hr'), home, fitAll, viewsMenu(session)];
}

function flatControls(session: OpenSession): Child[] {
  const { view } = session;
  const readout = h('span', { class: 'readout zoom', title: 'Magnification' });
  const step = (factor: number) => () => view.camera && view.glideTo(zoom(view.camera, factor));
  view.addEventListener('camerachange', () => {
    if (!view.camera) return;
    const factor = distanceOf(openingCamera(session.info, aspectOf(view))) / distanceOf(view.camera);
    readout.textContent = `${factor.toLocaleString('en', { maximumSignificantDigits: factor < 10 ? 2 : 3 })}×`;
  });
  const whole = iconButton('fit', 'Fit the page', () => view.home());
  return [iconButton('minus', 'Zoom out', step(0.5)), readout, iconButton('plus', 'Zoom in', step(2)), h('hr'), whole];
}

export function dock(session: OpenSession): HTMLElement {
  const enterVr = iconButton('vr', 'Enter VR', () => session.view.enterVr().catch(complain), { hidden: true });
  const [flat, spatial] = [flatControls, spatialControls].map((controls) =>
    h('div', { class: 'group' }, ...controls(session)),
  );
  const update = (): void => {
    flat.hidden = !session.info.page;
    spatial.hidden = !flat.hidden;
  };
  navigator.xr?.isSessionSupported('immersive-vr').then(
    (supported) => enterVr.toggleAttribute('hidden', !supported),
    () => {}, // A frame that is not allowed to use VR.
  );
  session.on('info', update);
  update();
  return h('div', { class: 'bar dock', role: 'group', 'aria-label': 'Camera' }, flat, spatial, enterVr);
}

// Makes a new session of chosen files, shows the upload's and the import's progress, and opens it.
import type { SessionList, UploadEvent } from '../../../protocol/api.js';
import { LinecastError } from '../../../protocol/errors.js';
import { fragmentOf } from '../address.js';
import { authorization, refusalOf, request, sessionPath, unreachable } from '../api.js';
import { button } from '../controls.js';
import { openDialog } from '../dialog.js';
import { h } from '../dom.js';
import { messageOf } from '../toast.js';

export interface ChosenFile {
  path: string;
  file: File;
}

type OnProgress = (stage: string, fraction: number) => void;

const MAIN_FILE = /\.(gltf|glb|obj|stl|ply|svg|geojson|json|zip)(\.gz)?$/i;

/** DICOM files are often named after the patient, and a session's name is shown to everybody and logged. */
async function isDicom(file: File): Promise<boolean> {
  return /\.dcm$/i.test(file.name) || (await file.slice(128, 132).text()) === 'DICM';
}

/** The main file's lower-cased stem, as `linecast serve` names sessions, and numbered if that is taken. */
async function freeName(files: ChosenFile[], { sessions }: SessionList): Promise<string> {
  const { file } = files.find(({ path }) => MAIN_FILE.test(path)) ?? files[0];
  const stem = file.name.toLowerCase().replace(/\.[^.]*(\.gz)?$/, '');
  const allowed = stem.replace(/[^\p{L}\p{M}\p{N} _.+()-]+/gu, '-').replace(/^[^\p{L}\p{N}_]+/u, '');
  const base = (await isDicom(file)) ? 'structures' : [...allowed].slice(0, 100).join('') || 'scene';
  let name = base;
  for (let number = 2; sessions.some(({ id }) => id === name); number++) name = `${base}-${number}`;
  return name;
}

function lastEventIn(text: string): UploadEvent | undefined {
  const line = text.split('\n').at(-2);
  return line ? JSON.parse(line) : undefined;
}

/** `fetch` cannot report an upload's progress in Safari or Firefox. */
function put(id: string, files: ChosenFile[], onProgress: OnProgress, signal: AbortSignal): Promise<void> {
  const form = new FormData();
  for (const { path, file } of files) form.append('files', file, path);
  const headers = { ...authorization(), accept: 'application/x-ndjson', 'if-none-match': '*' };
  const upload = new XMLHttpRequest();
  upload.open('PUT', sessionPath(id));
  for (const [name, value] of Object.entries(headers)) upload.setRequestHeader(name, value);
  upload.upload.onprogress = ({ loaded, total }) => onProgress('uploading', loaded / total);
  upload.onprogress = () => {
    const event = upload.status < 300 ? lastEventIn(upload.responseText) : undefined;
    if (event && 'progress' in event) onProgress(event.progress.stage, event.progress.fraction);
  };
  signal.addEventListener('abort', () => upload.abort());
  signal.throwIfAborted();
  upload.send(form);
  return new Promise((resolve, reject) => {
    upload.onloadend = () => {
      if (upload.status >= 300) return reject(refusalOf(upload.status, upload.responseText));
      const event = lastEventIn(upload.responseText);
      if (event && 'session' in event) return resolve();
      reject(event && 'error' in event ? new LinecastError(event.error.code, event.error.message) : unreachable());
    };
  });
}

export async function openFiles(files: ChosenFile[]): Promise<void> {
  if (files.length === 0) return;
  const cancelled = new AbortController();
  const stage = h('p', { role: 'status' }, 'Starting…');
  const bar = h('progress', { 'aria-label': 'Progress' });
  const close = button('Cancel', () => dialog.close());
  const title = `Opening ${files.length > 1 ? `${files.length} files` : files[0].file.name}`;
  const dialog = openDialog(title, stage, bar, h('div', { class: 'buttons' }, close));
  dialog.addEventListener('close', () => cancelled.abort());
  const onProgress: OnProgress = (name, fraction) => {
    stage.textContent = `${name[0].toUpperCase()}${name.slice(1)}…`;
    bar.value = fraction || 0;
  };
  try {
    const list = await request<SessionList>('GET', 'v1/sessions');
    if (list.role !== 'admin') throw new LinecastError('forbidden', 'Only the admin of this server can open files.');
    const session = await freeName(files, list);
    await put(session, files, onProgress, cancelled.signal);
    dialog.close();
    location.hash = fragmentOf({ session, options: {} });
  } catch (error) {
    stage.replaceWith(h('p', { class: 'refusal', role: 'alert' }, messageOf(error)));
    bar.remove();
    close.textContent = 'Close';
  }
}

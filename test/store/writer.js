// Edits the session "a" in a data folder until it is killed or the disk is full, printing each acknowledged revision.
import { openStore } from '../../dist/src/store/open.js';

const [data, padding] = process.argv.slice(2);
const store = await openStore({ data });
const { snapshot, edits, log } = await store.open('a');
const objects = [...snapshot.document.objects, ...edits.map((edit) => edit.ops[0].object)];
try {
  for (;;) {
    const revision = objects.length + 1;
    const object = { id: `e${revision - 1}`, type: 'light', name: 'x'.repeat(revision % 40 === 0 ? padding : 100) };
    objects.push(object);
    const edit = { revision, editId: object.id, ops: [{ op: 'put', object }] };
    if (await log.append(edit, { document: { format: 1, objects }, assets: [] })) console.log(revision);
  }
} catch (error) {
  const upload = await store.putAsset(new Uint8Array(4_000_000)).catch(({ code }) => code);
  console.error(JSON.stringify({ edit: error.code, upload, sessions: await store.list() }));
  await store.close();
}

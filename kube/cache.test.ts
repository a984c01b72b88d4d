import { expect, test } from 'vitest';
import { Cache } from './cache.ts';

const item = (name: string, version: number, { uid = name, group = 'all' } = {}) => ({
  metadata: { namespace: 'n', name, uid, resourceVersion: String(version) },
  group,
});

function createCache() {
  const updates: string[] = [];
  const show = (each) => (each ? `${each.metadata.name}@${each.metadata.resourceVersion}` : 'none');
  const onUpdate = (before, after) => updates.push(`${show(before)} to ${show(after)}`);
  return { cache: new Cache({ groupOf: ({ group }) => group, onUpdate }), updates };
}

test('a relist reports only what changed while the watch was down', () => {
  const { cache, updates } = createCache();
  cache.onList([item('same', 1), item('edited', 2), item('deleted', 3)]);
  updates.length = 0;
  cache.onList([item('same', 1), item('edited', 4, { group: 'moved' }), item('new', 5)]);
  expect(updates).toEqual(['deleted@3 to none', 'edited@2 to edited@4', 'none to new@5']);
  expect(cache.inGroup('all').map(({ metadata }) => metadata.name)).toEqual(['same', 'new']);
});

test('a write is cached at once, and neither its watch event nor an older event counts as an update', async () => {
  const { cache, updates } = createCache();
  await cache.writeThrough('n/a', async () => item('a', 10));
  cache.onChange(item('a', 9));
  cache.onChange(item('a', 10));
  expect([cache.get('n/a'), updates]).toEqual([item('a', 10), []]);
});

test('the response to a write does not restore an object that was deleted during the write', async () => {
  const { cache } = createCache();
  cache.onChange(item('a', 1));
  await cache.writeThrough('n/a', async () => (cache.onDelete(item('a', 3)), item('a', 2)));
  expect(cache.get('n/a')).toBeUndefined();
});

test('a late deletion event does not remove a newer object with the same name', async () => {
  const { cache } = createCache();
  await cache.writeThrough('n/a', async () => item('a', 5, { uid: 'second' }));
  cache.onDelete(item('a', 4, { uid: 'first' }));
  expect(cache.get('n/a').metadata.uid).toBe('second');
});

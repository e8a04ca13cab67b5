import type { Dump, FrameData } from '../model/dump.js';

const FRAME_LISTS = new Set(['frames', 'origin']);

/**
 * A dump as text for another thread or process of ours. Alike tasks have alike frames, which are most of a dump's
 * JSON, so each is written once.
 */
export function pack(dump: Dump): string {
  const byText = new Map<string, number>();
  const byFrame = new Map<FrameData, number>();
  const indexOf = (frame: FrameData): number => {
    if (!byFrame.has(frame)) {
      const text = JSON.stringify(frame);
      if (!byText.has(text)) byText.set(text, byText.size);
      byFrame.set(frame, byText.get(text)!);
    }
    return byFrame.get(frame)!;
  };
  const rest = JSON.stringify(dump, (key, value: unknown) =>
    isFrameList<FrameData>(key, value) ? value.map(indexOf) : value,
  );
  return `[${[...byText.keys()].join(',')}]\n${rest}`;
}

export function unpack(text: string): Dump {
  const [table, rest] = text.split('\n') as [string, string];
  const frames = JSON.parse(table) as FrameData[];
  return JSON.parse(rest, (key, value: unknown) =>
    isFrameList<number>(key, value) ? value.map((index) => frames[index]) : value,
  ) as Dump;
}

/** A label may have such a name too, but is never a list. */
function isFrameList<Item>(key: string, value: unknown): value is Item[] {
  return Array.isArray(value) && FRAME_LISTS.has(key);
}

import { channel } from 'node:diagnostics_channel';
import { dataProperty, isObject } from '../../engine/preview.js';

/**
 * Subscribes to each channel, and returns the way to stop. Nothing else in taskscope may subscribe.
 * Anyone may publish anything, so a message is `unknown`, and is read without running a getter.
 */
export function listen(listeners: Readonly<Record<string, (message: unknown) => void>>): () => void {
  const stops = Object.entries(listeners).map(([name, listener]) => {
    const guarded = (message: unknown): void => {
      try {
        listener(message);
      } catch {
        // Node would raise our fault, or a full stack, as the program's uncaught exception.
      }
    };
    const source = channel(name);
    source.subscribe(guarded);
    return () => source.unsubscribe(guarded);
  });
  return () => stops.forEach((stop) => stop());
}

/** A listener for the messages that have an object under `key`. */
export function withObject(
  key: string,
  listener: (object: object, message: unknown) => void,
): (message: unknown) => void {
  return (message) => {
    const object = dataProperty(message, key);
    if (isObject(object)) listener(object, message);
  };
}

import { channel } from 'node:diagnostics_channel';

type Listeners<Message> = Readonly<Record<string, (message: Message) => void>>;

/** Subscribes to each channel, and returns the way to stop. */
export function listen<Message>(listeners: Listeners<Message>): () => void {
  const stops = Object.entries(listeners).map(([name, listener]) => {
    const guarded = (message: unknown): void => {
      try {
        listener(message as Message);
      } catch {
        // Anyone may publish anything, and Node would raise our fault as the program's uncaught exception.
      }
    };
    const source = channel(name);
    source.subscribe(guarded);
    return () => source.unsubscribe(guarded);
  });
  return () => stops.forEach((stop) => stop());
}

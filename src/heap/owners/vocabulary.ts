// What pools, locks and queues call their fields. Each pattern is for a key as `plainKey` gives it.

const THING =
  '(?:connections?|conns?|clients?|resources?|objects?|sockets?|workers?|threads?|items?|jobs?|tasks?|slots?|permits?|tokens?|leases?|pages?|requests?)';
const counted = (words: string): RegExp =>
  new RegExp(`^(?:n|nr|num|current|currently|total)?(?:${words})(?:${THING})?(?:count|list|set|size)?$`);

export const LIMIT = new RegExp(
  `^(?:max(?:imum)?(?:size|poolsize|active|concurrent|concurrency|parallel|running|${THING})?|(?:connection|concurrency)?limit|concurrency|concurrent|parallelism|poolsize|capacity|nrtokens)$`,
);
export const USED = counted(
  'used|inuse|active|running|busy|borrowed|leased|lent|loans|resourceloans|leases|reserved|checkedout|acquired|taken|held|holders|executing|inprogress|full',
);
export const FREE = counted('free|idle|available|unused|spare|remaining|permits|tokens|slots');
export const ALL = new RegExp(`^(?:all(?:${THING})?|connections|conns|clients|resources|pool|workers)$`);
/** Under a limit, a number with one of these names counts what runs. A collection with one is what waits. */
export const USED_NUMBER = /^(?:pending|inflight|count|current)(?:count)?$/;
export const QUEUE =
  /queue|pending|wait|backlog|request|callback|resolver|defer|outgoing|inflight|sent|commands|queries|jobs|tasks/;
/** A flag that says that an owner's one slot is taken. */
export const TAKEN = /^(?:is)?(?:locked|busy|processing|held|acquired)$/;
/** An event or a callback that says how a wait may fail, and not what it is for. */
export const FAILURE = /^(?:on)?(?:error|abort(?:ed)?|timeout|messageerror|reject)$|^on(?:close|end|exit)$/;
export const OPTIONS = /^(?:options|opts|config|settings)$/;
/** The key under which a pool's wrapper has what it lends. */
export const PAYLOAD = /^(?:resource|pooledresource|obj|object|client|connection|conn|value|item|worker|instance)$/;

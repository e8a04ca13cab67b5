// What pools, locks and queues call their fields. Each pattern is for a key as `plainKey` gives it.

const THING =
  '(?:connections?|conns?|clients?|resources?|objects?|sockets?|workers?|threads?|items?|jobs?|tasks?|slots?|permits?|tokens?|leases?|pages?|requests?|promises?)';
const counted = (words: string): RegExp =>
  new RegExp(`^(?:n|nr|num|current|currently|total)?(?:${words})(?:${THING})?(?:count|list|set|size)?$`);

export const LIMIT = new RegExp(
  `^(?:max(?:imum)?(?:size|poolsize|active|concurrent|concurrency|parallel|running|(?:pending|active|running|concurrent)?${THING})?|(?:connection|concurrency)?limit|concurrency|concurrent|parallelism|poolsize|capacity|nrtokens)$`,
);
export const USED = counted(
  'used|inuse|active|running|busy|borrowed|leased|lent|loans|resourceloans|leases|reserved|checkedout|acquired|taken|held|holders|executing|inprogress|full|workerslist',
);
export const FREE = counted('free|idle|available|unused|spare|remaining|permits|tokens|slots');
export const ALL = new RegExp(`^(?:all(?:${THING})?|connections|conns|clients|resources|pool|workers)$`);
/** A collection with such a name has records of work, which nothing but the owner need refer to. */
export const RECORDS = /job|task|request|running|executing|inprogress|holders|workerslist/;
/** Under a limit, a number with one of these names counts what runs. A collection with one is what waits. */
export const USED_NUMBER = new RegExp(`^(?:pending|inflight|count|current)(?:count|${THING})?$`);
export const QUEUE =
  /queue|pending|wait|backlog|request|callback|resolver|defer|outgoing|inflight|sent|commands|queries|jobs|tasks/;
/** A flag that says that an owner's one slot is taken. */
export const TAKEN = /^(?:is)?(?:locked|busy|processing|held|acquired)$/;
/** An event or a callback that says how a wait may fail, and not what it is for. */
export const FAILURE = /^(?:on)?(?:error|abort(?:ed)?|timeout|messageerror|reject)$|^on(?:close|end|exit)$/;
/** Where a request has the function to call with its answer. */
export const CALLBACK = /^(?:callback|cb|onresult|oncomplete|done)$/;
export const OPTIONS = /(?:options|opts|config|settings|^factory)$/;
/** A part in which an owner may keep its counts. */
export const STORE = /^(?:store|state|counts|counters)$/;
/** Nothing waits in the queue of such a class unless it is taken. */
export const LOCK_CLASS = /(?:Lock|Mutex|Semaphore|Sema)$/;
/** A lock that has one holder at a time. */
export const MUTEX_CLASS = /Mutex$/;
/** The key under which a pool's wrapper has what it lends. */
export const PAYLOAD = /^(?:resource|pooledresource|obj|object|client|connection|conn|value|item|worker|instance)$/;
/** Every resolver begins as a parameter of a promise's executor. This is for the name as it is written. */
export const PARAMETER = /^_?(?:res|rej|resolve|reject)$/;

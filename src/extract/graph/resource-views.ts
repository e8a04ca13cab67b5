import { heapIsSmall } from '../../engine/heap-size.js';
import { withInspector } from '../../engine/inspector.js';
import { dataProperty, isObject } from '../../engine/preview.js';
import { objectsWith } from '../../engine/query-objects.js';
import type { ResourceView, Wait } from '../../glue/types.js';
import type { Host } from '../../model/host.js';
import { orElse } from '../../model/or-else.js';
import type { Value } from '../../model/value.js';
import type { Resource, WaitGraph } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { liveHost } from '../live-host.js';

/** A graph's resources as glue sees them, and the way back. */
export class ResourceViews {
  readonly graph: WaitGraph;
  /** Oldest first. */
  readonly list: readonly ResourceView[];
  /** Where the heap was read, an object has one view only: the snapshot's. */
  readonly view: (object: object) => Value;
  readonly host: Host;
  readonly instancesOf: Wait['instancesOf'];
  readonly #views = new Map<Resource, ResourceView>();
  readonly #resources = new Map<ResourceView, Resource>();

  constructor(graph: WaitGraph, extraction: Extraction) {
    const { nodes, resources } = (this.graph = graph);
    this.view = extraction.program.view;
    // Only a tracker's graph is sure to be of this thread. The heap's size is taken now, before the dump's own work adds to it.
    const maySearch = nodes.some(({ origin }) => origin.length > 0) && heapIsSmall();
    this.instancesOf = (type) => (maySearch ? instancesOf(type).map(this.view) : []);
    this.host = graph.host ?? liveHost(extraction.live);
    for (const resource of resources) {
      const { type, object, referenced, startedBy } = resource;
      const value = resource.value ?? (object && this.view(object));
      const view: ResourceView = {
        type,
        object,
        value,
        home: value && graph.homes?.get(value),
        referenced,
        startedBy,
        // Locating an origin reads source files, and most resources are never shown.
        get origin() {
          return extraction.origin(resource.origin);
        },
      };
      this.#views.set(resource, view);
      this.#resources.set(view, resource);
    }
    this.list = [...this.#resources.keys()];
  }

  of(resources: readonly Resource[]): ResourceView[] {
    return resources.flatMap((resource) => this.#views.get(resource) ?? []);
  }

  behind(views: readonly ResourceView[]): Resource[] {
    return views.flatMap((view) => this.#resources.get(view) ?? []);
  }
}

function instancesOf(type: object): object[] {
  const prototype = dataProperty(type, 'prototype');
  // The inspector may be denied, or not built in.
  return isObject(prototype) ? orElse(() => withInspector((inspector) => objectsWith(inspector, prototype)), []) : [];
}

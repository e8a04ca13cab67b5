import type { ResourceView } from '../../glue/types.js';
import type { Resource } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';

/** A graph's resources as glue sees them, and the way back. */
export class ResourceViews {
  /** Oldest first. */
  readonly list: readonly ResourceView[];
  readonly #views = new Map<Resource, ResourceView>();
  readonly #resources = new Map<ResourceView, Resource>();

  constructor(resources: readonly Resource[], extraction: Extraction) {
    for (const resource of resources) {
      const { type, object, referenced, startedBy } = resource;
      const view: ResourceView = {
        type,
        object,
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

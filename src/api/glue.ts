export { annotate } from '../glue/annotate.js';
export { customize, type Customization, type CustomizeDecorator } from '../glue/customize.js';
export { registerGlue, type GlueApi } from '../glue/registry.js';

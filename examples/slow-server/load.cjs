const { request } = require('node:http');

/** Keeps that many of each request open. It has no `await`, so it does not show in a recording. */
exports.load = (origin, counts) => {
  for (const [name, count] of Object.entries(counts)) {
    const [method, path] = name.split(' ');
    const send = () => request(origin + path, { method }, (response) => response.resume().on('end', send)).end();
    for (let index = 0; index < count; index++) send();
  }
};

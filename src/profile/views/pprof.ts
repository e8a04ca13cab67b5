import { gzipSync } from 'node:zlib';
import type * as Pprof from 'pprof-format';
import dependencies from '../../engine/dependencies.cjs';
import { escapeText } from '../../format/escape.js';
import { CodeTable, mappingOf } from '../../format/pprof.js';
import type { Branch, Profile } from '../profile.js';

/** A gzipped profile of the time that calls spent waiting. pprof adds what is below a line to the line's own. */
export function formatPprof({ tree, lines, seconds, startedAt, notes }: Profile): Uint8Array {
  const { Profile: Encoder, StringTable } = dependencies.pprof();
  const strings = new StringTable();
  const text = (value: string): number => strings.dedup(escapeText(value));
  const code = new CodeTable(text);
  const trends = new Map(lines.map(({ frame, trend }) => [frame, trend]));
  const samplesOf = ({ frame, request, meanWaiting, children }: Branch, above: number[]): Pprof.SampleInput[] => {
    const locationId = [frame ? code.ofFrame(frame) : code.named(request!), ...above];
    const own = children.reduce((left, child) => left - child.meanWaiting, meanWaiting);
    const ms = Math.round(1000 * seconds * own);
    const label = [{ key: text('trend'), str: text((frame && trends.get(frame)) ?? 'moving') }];
    const below = children.flatMap((child) => samplesOf(child, locationId));
    return ms > 0 ? [{ locationId, value: [ms], label }, ...below] : below;
  };
  const waiting = { type: text('waiting'), unit: text('milliseconds') };
  const profile = new Encoder({
    stringTable: strings,
    sampleType: [waiting],
    periodType: waiting,
    period: 1,
    timeNanos: BigInt(Date.parse(startedAt)) * 1_000_000n,
    durationNanos: BigInt(Math.round(1000 * seconds)) * 1_000_000n,
    sample: tree.flatMap((branch) => samplesOf(branch, [])),
    mapping: mappingOf(text),
    location: code.locations,
    function: code.functions,
    comment: notes.map(text),
  });
  return gzipSync(profile.encode());
}

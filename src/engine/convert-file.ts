import { UsageError } from "../errors.js";
import type { Conversion } from "../formats/conversion.js";
import type { Dataset, Layout } from "../formats/dataset.js";
import { typestrOf } from "../formats/npy/dtype.js";
import { openDataset } from "../formats/open.js";
import { assertNameFits, bareEnvelope, npyEnvelope } from "../formats/product.js";
import { formatOfName, isText, sniff } from "../formats/sniff.js";
import { PAYLOAD_INDEX } from "../kernel/constants.js";
import { KEY_INFERRED_NUMBER, KEY_INTEGER, KEY_NUMBER, KEY_TEXT, KEY_TIME } from "../kernel/text-constants.js";
import type { ReadOptions, WriteOptions } from "../options.js";
import { FLOAT64, type NumberType, parseNumberType } from "../order/key-transform.js";
import { Scope } from "../scope.js";
import { Input } from "../storage/input.js";
import { Output } from "../storage/output.js";
import { batchesOf, ChunkFeed } from "./chunks.js";
import { Delivery } from "./delivery.js";
import { Context, Engine, workloadOf } from "./engine.js";
import { runPipeline } from "./pipeline.js";
import { assertChoice } from "./settings.js";

export interface ConvertOptions extends Omit<ReadOptions, "missing">, WriteOptions {
  to?: "binary" | "npy" | "lines";
  missing?: "error" | "nan";
}

const INT64: NumberType = { ...FLOAT64, kind: "signed" };
const INSTANT: NumberType = { ...FLOAT64, kind: "instant" };

/** The one column that is converted, with keys that can be turned back into values. */
interface Column {
  layout: Layout;
  type: NumberType;
  textType?: number;
  timeType?: string;
}

function chooseColumn({ layout }: Dataset, wanted: NumberType | undefined): Column {
  const notNumbers = new UsageError("convert takes one column of numbers or times; choose one with -k");
  if (layout.kind === "fixed") {
    const [key, second] = layout.keys;
    if (!key || second || key.type.kind === "bytes") throw notNumbers;
    const isSameType =
      !wanted || (wanted.bytes === key.type.bytes && wanted.kind === key.type.kind.replace("instant", "signed"));
    if (!isSameType) {
      throw new UsageError("convert keeps a binary value's type, and --type names another; leave it out");
    }
    const type = { ...key.type, bigEndian: (wanted ?? key.type).bigEndian };
    return {
      layout: { ...layout, missing: "first", keys: [{ ...key, descending: false }] },
      type,
      timeType: key.timeType,
    };
  }
  const [key, second] = layout.keys;
  if (!key || second || key.type === KEY_TEXT) throw notNumbers;
  const type = key.type === KEY_TIME ? INSTANT : (wanted ?? (key.type === KEY_INTEGER ? INT64 : FLOAT64));
  const floatType = wanted || key.type === KEY_NUMBER ? KEY_NUMBER : KEY_INFERRED_NUMBER;
  const textType = type.kind === "instant" ? KEY_TIME : type.kind === "float" ? floatType : KEY_INTEGER;
  const keys = [{ ...key, type: textType, descending: false }];
  return { layout: { ...layout, keys }, type, textType, timeType: type === INSTANT ? "M8[ns]" : undefined };
}

/** --type describes raw binary, which may be the input or the output. */
async function readsRawBinary(input: Input, { format, recordSize }: ConvertOptions): Promise<boolean> {
  if (format || recordSize) return (format ?? "binary") === "binary";
  const content = await sniff(input);
  const named = formatOfName(input.path);
  return content !== "npy" && (named ? named === "binary" : content === "binary");
}

/** Streams one column of values from any format to raw binary, .npy or lines. */
export function convertFile(options: ConvertOptions): Promise<void> {
  return Scope.run(options.signal, async (scope) => {
    assertChoice("to", options.to, ["binary", "npy", "lines"]);
    assertChoice("missing", options.missing, ["error", "nan"]);
    const reading: ReadOptions = { ...options, missing: "last" };
    const context = new Context(reading, scope);
    const named = formatOfName(options.output) ?? "lines";
    const to = options.to ?? (isText(named) ? "lines" : named);
    assertNameFits(options.output, to, "choose another name, or another --to");
    const inputs = Input.list(options.inputs, scope);
    const output = await Output.open(options, scope);

    const isRaw = await readsRawBinary(inputs[0], options);
    const dataset = await openDataset(inputs, isRaw ? reading : { ...reading, type: undefined });
    const { layout, type, textType, timeType } = chooseColumn(
      dataset,
      isRaw ? undefined : parseNumberType(options.type ?? ""),
    );
    const missingIsNan = options.missing === "nan" && (type.kind === "float" || type.kind === "instant");
    const conversion: Conversion = { textType, type, writesLines: to === "lines", missingIsNan };
    if (to === "binary" && type.bigEndian && !options.type) {
      context.warn("the values stay big-endian; read them with a --type that ends in be");
    }

    const delivery = new Delivery(
      output,
      to === "npy" ? npyEnvelope(typestrOf(type, timeType)) : bareEnvelope(to),
      context,
    );
    // Only the keys are wanted, and an index is the least that a record can carry.
    const engine = await Engine.start(context, {
      ...workloadOf(dataset, PAYLOAD_INDEX, false),
      layout,
      isStreamed: true,
    });
    const feed = new ChunkFeed(engine, dataset.sources, {
      advance: context.track("converting", engine.workload.inputBytes),
    });
    let records = 0;
    await runPipeline(engine.lanes, {
      take: (lane) => feed.next(lane),
      async work(lane, chunk, turn) {
        for await (const { read, offset } of batchesOf(lane, chunk, { inspect: "order" })) {
          for (let first = 0; first < read.records; ) {
            const { next, end } = await lane.call("convertBatch", conversion, chunk, offset, first);
            await turn;
            await delivery.write(lane.view(engine.regions.staging, end));
            first = next;
          }
          records += read.records;
        }
      },
    });
    await delivery.finish(records);
    await output.seal();
    output.publish();
  });
}

import type { NumberType } from "../order/key-transform.js";

/** From here on JavaScript would pad a float with zeros, and it would read as another integer. */
const TWO_TO_53 = 2 ** 53;

const FLOAT32_MAX_DIGITS = 9;

/** The float64 bits below a float32's last, when the value lies halfway between two of those. */
const BELOW_FLOAT32_MASK = (1 << 29) - 1;
const FLOAT32_HALFWAY = 1 << 28;

const probe = new DataView(new ArrayBuffer(8));

/** The shortest digits that read back to the same bits. */
export function showFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (Object.is(value, -0)) return "-0";
  return Math.abs(value) < TWO_TO_53 ? String(value) : value.toExponential();
}

/** Readers that round once and those that go through a float64 may differ on a halfway value, so none is written. */
function shortestFloat32(value: number): number {
  for (let digits = 1; digits < FLOAT32_MAX_DIGITS && value !== 0; digits++) {
    const shorter = Number(value.toPrecision(digits));
    probe.setFloat64(0, shorter);
    const isHalfway = (probe.getUint32(4) & BELOW_FLOAT32_MASK) === FLOAT32_HALFWAY;
    if (Math.fround(shorter) === value && !isHalfway) return shorter;
  }
  return value === 0 ? value : Number(value.toPrecision(FLOAT32_MAX_DIGITS));
}

/** nan, -nan, nan(0x1f), snan(0x1f): the payload is the fraction below the quiet bit. */
function showNan(bits: bigint, totalBits: bigint, fractionBits: bigint): string {
  const quietBit = 1n << (fractionBits - 1n);
  const payload = bits & (quietBit - 1n);
  const sign = bits >> (totalBits - 1n) ? "-" : "";
  return `${sign}${bits & quietBit ? "" : "s"}nan${payload ? `(0x${payload.toString(16)})` : ""}`;
}

/** Spells the number whose bits stand at the start of `bits`, most significant byte first. */
export function showNumber(bits: DataView, { kind, bytes }: NumberType): string {
  if (kind === "float" && bytes === 8) {
    const value = bits.getFloat64(0);
    return Number.isNaN(value) ? showNan(bits.getBigUint64(0), 64n, 52n) : showFloat(value);
  }
  if (kind === "float") {
    const value = bits.getFloat32(0);
    return Number.isNaN(value) ? showNan(BigInt(bits.getUint32(0)), 32n, 23n) : showFloat(shortestFloat32(value));
  }
  const aligned = kind === "unsigned" ? bits.getBigUint64(0) : bits.getBigInt64(0);
  return String(aligned >> BigInt(64 - 8 * bytes));
}

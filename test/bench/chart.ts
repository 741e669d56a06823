import { showSeconds } from "./harness.js";
import { showRatio } from "./speed.js";

const [WIDTH, TOP, ROW, BAR, BARS_AT, BARS_WIDTH] = [880, 62, 52, 17, 300, 330];
const [OURS, THEIRS, INK] = ["#1f6feb", "#b6bec8", "#1f2328"];

const text = (x, y, content, style = "") =>
  `<text x="${x}" y="${y}" ${style}>${content.replace(/[&<]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</text>`;

/** A pair of bars for each comparison. Each pair has its own scale, since the times span two orders of magnitude. */
export function drawChart(comparisons) {
  const rows = comparisons.flatMap(({ work, ours, peer }, index) => {
    const top = TOP + index * ROW;
    const bars = [{ ...ours, name: "xisort" }, peer].flatMap(({ name, seconds }, line) => {
      const width = Math.round((BARS_WIDTH * seconds) / Math.max(ours.seconds, peer.seconds));
      const y = top + line * (BAR + 2);
      return [
        `<rect x="${BARS_AT}" y="${y}" width="${width}" height="${BAR}" fill="${line ? THEIRS : OURS}"/>`,
        text(BARS_AT + width + 6, y + 13, `${name}, ${showSeconds(seconds)}`),
      ];
    });
    return [
      text(16, top + 13, work),
      text(16, top + BAR + 15, showRatio(peer.seconds / ours.seconds), 'font-weight="bold"'),
      ...bars,
    ];
  });
  const height = TOP + comparisons.length * ROW;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12" fill="${INK}">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(16, 26, "Time for the whole command", 'font-size="16" font-weight="bold"'),
    text(16, 44, "Shorter is better. Each pair has its own scale."),
    ...rows,
    "</svg>\n",
  ].join("\n");
}

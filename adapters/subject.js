// JavaScript's Number as a subject:
//   lastbit check --command 'node adapters/subject.js' --known adapters/javascript.known

const bytes = Buffer.alloc(8);

/** @param {string[]} words @returns {string} */
function reply([job, format, operand, count]) {
  if (job === "hello") return `ok node ${process.versions.node}`;
  if (format !== "f64") return "unsupported";
  if (job === "parse") {
    if (Number.isNaN(Number(operand))) return "error not a number";
    bytes.writeDoubleBE(Number(operand));
    return `ok ${bytes.toString("hex")}`;
  }
  const value = Buffer.from(operand, "hex").readDoubleBE();
  if (job === "shortest") return `ok ${value}`;
  // The language allows at most 100 digits after the point, and toFixed gives up from 1e21 on.
  if (job === "digits" && Number(count) <= 101) return `ok ${value.toExponential(Number(count) - 1)}`;
  if (job === "places" && Number(count) <= 100 && Math.abs(value) < 1e21) return `ok ${value.toFixed(Number(count))}`;
  return "unsupported";
}

require("node:readline")
  .createInterface({ input: process.stdin })
  .on("line", line => process.stdout.write(`${reply(line.split(" "))}\n`));

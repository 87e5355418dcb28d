// A Quatwise adapter. Replace the body of multiply with a call into your library, and
// convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
import { readFileSync } from "node:fs";

const multiply = (q, p) => [
  q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
  q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
  q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
  q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
];

// List every form of a call: overloads, and calls in place such as
//   (n) => { const q = n.slice(0, 4); return library.multiply(q, q, n.slice(4)); }
const operations = {
  multiply: [(n) => multiply(n.slice(0, 4), n.slice(4))],
};

for (const line of readFileSync(0, "utf8").split("\n").filter(Boolean)) {
  const [name, ...words] = line.split(" ");
  try {
    const results = [operations[name] ?? []].flat().map((form) => form(words.map(Number)).join(" "));
    console.log("=", results.join(" | ") || "unsupported");
  } catch (error) {
    console.log("= error", String(error).replace(/\s+/g, " "));
  }
}

// Lists a package's names, or tries expressions on it. It runs in a scratch folder.
import { readFileSync, writeFileSync } from "node:fs";

const request = JSON.parse(readFileSync("request.json", "utf8"));
const isPublic = (name) => /^[a-z]\w*$/i.test(name) && name !== "constructor";

function* inventory(holder, path, depth) {
  for (const name of Object.keys(holder).filter(isPublic)) {
    const member = holder[name], own = `${path}.${name}`;
    if (typeof member === "function") {
      const methods = Object.getOwnPropertyNames(member.prototype ?? {}).filter(isPublic);
      const members = methods.length ? [...methods, ...Object.getOwnPropertyNames(member).filter(isPublic)] : null;
      const mentionsQuaternions = /quat/i.test(`${request.package} ${own}`);
      yield { module: request.package, path: own, name, members, mentionsQuaternions };
    } else if (member && depth && /quat|vec|mat|rot|euler|default/i.test(name)) {
      yield* inventory(member, own, depth - 1);
    }
  }
}

function results(job, evaluate) {
  const call = evaluate(`(${job.parameters}) => ${job.expression}`), rows = [];
  for (const inputs of job.inputs) {
    try {
      rows.push([call(...structuredClone(inputs))].flat().map((n) => (typeof n === "number" ? n : NaN)));
    } catch {
      rows.push([]);
    }
    if (rows.length === 2 && rows.every((row) => row.length !== job.size || row.some(Number.isNaN))) return null;
  }
  return rows;
}

let answer;
if (request.jobs) {
  writeFileSync("prelude.mjs", `${request.prelude}\nexport const evaluate = (text) => eval(text);`);
  const { evaluate } = await import("./prelude.mjs");
  answer = request.jobs.map((job) => results(job, evaluate));
} else {
  answer = [...inventory(await import(request.package), "library", 2)];
}
writeFileSync("answer.json", JSON.stringify(answer));
process.exit();

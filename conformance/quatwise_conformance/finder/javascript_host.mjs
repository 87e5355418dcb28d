// Lists a package's names, or tries expressions on it. Its argument is a scratch folder.
// Each step is logged before it is taken, so that the log names the one that hangs or crashes.
import { openSync, readFileSync, writeSync } from "node:fs";
import { Script } from "node:vm";

process.chdir(process.argv.at(-1));
const request = JSON.parse(readFileSync("request.json", "utf8"));
const logFile = openSync("log.jsonl", "w");
const log = (kind, value = null) => writeSync(logFile, `${JSON.stringify([kind, value])}\n`);
const library = await import(request.package);
const isPublic = (name) => /^[a-z]\w*$/i.test(name) && name !== "constructor";
const publicNames = (holder) => Object.getOwnPropertyNames(holder).filter(isPublic);

// Only a script can be stopped in the middle of a loop.
const script = new Script("quatwiseStep()");
function step(name, action) {
  log("begin", name);
  globalThis.quatwiseStep = action;
  try {
    return script.runInThisContext({ timeout: Math.ceil(request.seconds * 1000) });
  } catch (error) {
    if (error?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    writeSync(2, `Timeout (${name})\n`);
    process.exit(1);
  }
}

function signature(kind, callable) {
  if (typeof callable !== "function") return ["property", [], 0];
  const source = Function.prototype.toString.call(callable).replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "");
  const list = source.match(/^[^{=]*?\((.*?)\)\s*(\{|=>)/s)?.[1];
  if (list === undefined || /\.\.\.|[[{]/.test(list)) return [kind, null, 0];
  const names = list.replace(/\(.*?\)/gs, "").split(",").map((part) => part.split("=")[0].trim());
  // A method's last parameter is often optional, with no default to show it.
  const required = kind === "method" ? Math.max(callable.length - 1, 0) : callable.length;
  return [kind, names.filter(Boolean), required];
}

function membersOf(constructor) {
  const members = Object.create(null);
  const describe = (holder, kind) => {
    for (const name of publicNames(holder)) {
      members[name] ??= signature(kind, Object.getOwnPropertyDescriptor(holder, name).value);
    }
  };
  const builtIn = [Object.prototype, Array.prototype, Float32Array.prototype, Float64Array.prototype];
  let prototype = constructor.prototype;
  while (prototype && !builtIn.includes(prototype)) {
    describe(prototype, "method");
    prototype = Object.getPrototypeOf(prototype);
  }
  if (!Object.keys(members).length) return null;
  describe(constructor, "function");
  if (/quat/i.test(constructor.name)) {
    try {
      describe(new constructor(0, 0, 0, 1), "method"); // Some members are made by the constructor.
    } catch {} // It takes other arguments.
  }
  return members;
}

const seen = new Map();
function list(holder, holderPath, depth) {
  // A default export repeats the named ones, which read better.
  const names = Object.keys(holder).filter(isPublic).sort((a, b) => (a === "default") - (b === "default"));
  for (const name of names) {
    const path = `${holderPath}.${name}`, shown = path.replace("library", request.package);
    if (request.skip.includes(shown)) continue;
    try {
      const member = step(shown, () => holder[name]);
      const mentions_quaternions = /quat|so3/i.test(shown) || "slerp" in holder;
      // A vector's function may serve as the quaternion's too.
      const key = `${name} ${mentions_quaternions}`;
      if (seen.get(member)?.includes(key)) continue;
      seen.set(member, [...(seen.get(member) ?? []), key]);
      const members = typeof member === "function" ? step(shown, () => membersOf(member)) : null;
      if (typeof member === "function") {
        const ownName = name === "default" && /^quat\w*$/i.test(member.name) ? member.name : name;
        log("answer", {
          module: request.package,
          path,
          name: ownName,
          label: `${holderPath}.${ownName}`.replace(/^library\.(default\.)?/, ""),
          signature: signature("function", member),
          members,
          mentions_quaternions,
        });
      }
      if (member && !members && depth && /quat|vec|mat|rot|euler|so3|group|default/i.test(name)) {
        list(member, path, depth - 1);
      }
    } catch (error) {
      log("answer", { name: shown, error: String(error) });
    }
  }
}

function rowsOf(job, call) {
  const rows = [];
  for (const inputs of request.inputs[job.inputs]) {
    try {
      rows.push([call(...structuredClone(inputs))].flat().map((n) => (typeof n === "number" ? n : NaN)));
    } catch {
      rows.push([]);
    }
    const isUseless = (row) => row.length !== job.size || row.some(Number.isNaN);
    if (rows.length === 2 && rows.every(isUseless)) return null;
  }
  return rows;
}

function errorOf(job, call) {
  let message = "";
  for (const inputs of request.inputs[job.inputs].slice(0, 2)) {
    try {
      call(...structuredClone(inputs));
      return "";
    } catch (error) {
      message = String(error);
    }
  }
  return message;
}

if (request.jobs) {
  const prelude = request.prelude.replace(/^import .*$/gm, "");
  const evaluate = new Function("library", `${prelude}\nreturn (text) => eval(text);`)(library);
  for (const job of request.jobs) {
    const compile = (expression) => evaluate(`(${job.parameters}) => ${expression}`);
    step(job.function, () => {
      const rows = rowsOf(job, compile(job.expression));
      log("answer", [rows, !rows && job.bare_call ? errorOf(job, compile(job.bare_call)) : ""]);
    });
  }
} else {
  list(library, "library", 3);
}
log("end");
process.exit();

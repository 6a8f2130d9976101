// Crashes the demo firmware, exports each dump as a core, and compares GDB's view of it with our report.
// Usage: node compare-gdb.js GDB DSPEXC ELF...
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EXPRESSIONS, listQuestions } from "./gdb-values.js";

/**
 * @typedef {import("./gdb-values.js").Value & { name: string }} Argument
 * @typedef {{ pc: string, sp?: string, function?: string, file?: string, line?: number, trust: string,
 *   interrupted?: string, arguments?: Argument[], locals?: Argument[] }} OurFrame
 * @typedef {{ addr: string, func: string, file?: string, line?: string, args: Argument[] }} GdbFrame
 * @typedef {{ sp: number, frames: GdbFrame[] }} GdbThread
 * @typedef {import("./gdb-values.js").Question & { thread: number, level: number }} Question
 */

const MAX_FRAMES = 500;
const FRAMES_WITH_VALUES = 32;
const [gdb, dspexc, ...elfs] = process.argv.slice(2);
const counts = {
  threads: 0,
  frames: 0,
  "frames only we found": 0,
  arguments: 0,
  "arguments only we knew": 0,
  values: 0,
  "values only we knew": 0,
};
/** @type {string[]} */
const differences = [];

/** @type {[RegExp, string][]} */
const gdbFlaws = [
  [/^wild-jump, thread 1: GDB ends before #0/, "it takes the top bits of return addresses from the bad PC"],
  [/^double-exception, thread 1: GDB ends before #1/, "it does not go on from the handler to the first exception"],
  [/^bad-code, thread 1 #0 .* undefined to us$/, "it reads slots that the prologue has not written"],
  [/^deadlock, .* lock is 0x0 to GDB and undefined to us$/, "it reads memory that was not captured from the ELF"],
  [
    /^unaligned, thread 1 #0( volume_gain: volume is .*gain_table|: \(*\*volume\))/,
    "it misreads a removed parameter in an inlined call",
  ],
];

/** @param {string} text */
function differ(text) {
  const flaw = gdbFlaws.find(([pattern]) => pattern.test(text));
  if (flaw) {
    console.log(`${text}\n  a flaw of GDB: ${flaw[1]}`);
  } else {
    differences.push(text);
  }
}

/** @type {(program: string, ...args: string[]) => string} */
const run = (program, ...args) =>
  execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28, stdio: ["ignore", "pipe", "pipe"] });

/**
 * Runs commands of GDB's machine interface, whose answers are JSON but for their keys and octal escapes.
 * @param {string} elf
 * @param {string} core
 * @param {string[]} commands
 * @returns {any[]}
 */
function askGdb(elf, core, commands) {
  const input = ["-gdb-set backtrace past-main on", "-gdb-set backtrace past-entry on", ...commands].join("\n");
  const options = { input: `${input}\n`, maxBuffer: 1 << 28 };
  const output = execFileSync(gdb, ["-nx", "-q", "-i=mi", elf, core], options).toString();
  const answers = output.split("\n").filter((line) => /^\^(done|error)/.test(line));
  return answers.slice(2).map((line) => {
    const fields = line.replace(/^\^\w+,?/, "").replace(/"(?:\\.|[^"\\])*"|(?<=[[,])frame=|([\w-]+)=/g, (text, key) => {
      if (text.startsWith('"')) {
        return text.replace(/\\(\\|"|[^\\"])/g, (escaped, next) => ('\\"nt'.includes(next) ? escaped : "?"));
      }
      return key ? `"${key}":` : "";
    });
    return JSON.parse(`{${fields}}`);
  });
}

/**
 * @param {string} elf
 * @param {string} core
 * @returns {GdbThread[]}
 */
function readThreads(elf, core) {
  const count = Number(askGdb(elf, core, ["-thread-list-ids"])[0]["number-of-threads"]);
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const answers = askGdb(
    elf,
    core,
    numbers.flatMap((number) => [
      `-data-evaluate-expression --thread ${number} --frame 0 "(unsigned) $a1"`,
      `-stack-list-frames --thread ${number} 0 ${MAX_FRAMES - 1}`,
      `-stack-list-arguments --thread ${number} 1 0 ${MAX_FRAMES - 1}`,
    ]),
  );
  return numbers.map((_, index) => {
    const [sp, { stack = [] }, { "stack-args": args }] = answers.slice(3 * index);
    const frames = stack.map((/** @type {GdbFrame} */ frame, /** @type {number} */ level) => ({
      ...frame,
      args: args?.[level].args ?? [],
    }));
    return { sp: Number(sp.value), frames };
  });
}

/**
 * We go on into what an interrupt handler interrupted; to GDB that is another thread.
 * @param {Record<string, { frames?: OurFrame[] }[]>} report
 * @returns {OurFrame[][]}
 */
function listBacktraces(report) {
  return [...report.crashes, ...report.threads, ...report.cores].flatMap(({ frames = [] }) => {
    const starts = frames.flatMap((frame, index) => (index === 0 || frame.interrupted ? [index] : []));
    return starts.map((start, index) => frames.slice(start, starts[index + 1]));
  });
}

/**
 * What both write alike: a number or a name, and any string behind it.
 * @param {string | null | undefined} value
 * @returns {string | undefined}
 */
function normalise(value) {
  if (!value || value.startsWith("<")) {
    return undefined;
  }
  if (value.startsWith("{")) {
    return value.replace(/ = /g, "=").replace(/0x0+(?=[0-9a-f])| <[^>]*>/g, (text) => (text[0] === "0" ? "0x" : ""));
  }
  if (/^["']/.test(value)) {
    // GDB goes on behind the zero that ends the string in an array.
    return value.match(/^"([ !#-[\]-~]*)/)?.[1] ?? "";
  }
  const first = value.split(" ")[0];
  return `${first.startsWith("0x") ? Number(first) : first}${value.match(/ "[ !#-[\]-~]{0,32}/)?.[0] ?? ""}`;
}

/**
 * @param {string} where
 * @param {GdbFrame} theirs
 * @param {OurFrame} ours
 */
function compareArguments(where, theirs, ours) {
  const expected = theirs.args.filter(({ name }) => !name.endsWith("@entry"));
  for (const { name, value } of expected) {
    const known = normalise(value);
    const argument = ours.arguments?.find((candidate) => candidate.name === name);
    const own = normalise(argument?.value);
    if (!argument || (known !== undefined && known !== own)) {
      differ(`${where}: ${name} is ${value} to GDB and ${argument?.value} to us`);
    } else if (own !== undefined) {
      counts[known === undefined ? "arguments only we knew" : "arguments"]++;
    }
  }
}

/**
 * @param {string} scenario
 * @param {string} elf
 * @param {string} core
 * @param {Question[]} questions
 */
function compareValues(scenario, elf, core, questions) {
  const commands = questions.map(
    ({ thread, level, expression }) => `-data-evaluate-expression --thread ${thread} --frame ${level} "${expression}"`,
  );
  const answers = askGdb(elf, core, commands);
  for (const [index, { thread, level, expression, value }] of questions.entries()) {
    const { value: theirs, msg: refusal = "" } = answers[index];
    // GDB also takes what a pointer to unsigned char points at for a string.
    const known = normalise(value.includes('"') ? theirs : theirs?.replace(/^(0x\w+) .*/, "$1"));
    if (known === normalise(value)) {
      counts.values++;
    } else if (known === undefined && (theirs || /optimized out|Cannot access memory|not available/.test(refusal))) {
      counts["values only we knew"]++;
    } else {
      differ(
        `${scenario}, thread ${thread} #${level}: ${expression} is ${theirs ?? refusal} to GDB and ${value} to us`,
      );
    }
  }
}

/**
 * The regions' variables and, in one scenario, expressions. GDB's first thread is the one that crashed.
 * @param {string} scenario
 * @param {string} elf
 * @param {string} dump
 * @param {{ variables?: Argument[] }[]} regions
 * @returns {Question[]}
 */
function listGlobalQuestions(scenario, elf, dump, regions) {
  const printed = (scenario === "null-deref" ? EXPRESSIONS : []).map(([level, name]) => {
    const { result } = JSON.parse(run(dspexc, "print", dump, name, "--frame", `${level}`, "--elf", elf, "--json"));
    if (result.missing) {
      differ(`${scenario}: ${name} is ${result.missing} to us`);
    }
    return { ...result, name, level };
  });
  return [...regions.flatMap(({ variables = [] }) => variables), ...printed].flatMap((value) =>
    listQuestions(value.name, value).map((question) => ({ ...question, thread: 1, level: value.level ?? 0 })),
  );
}

/**
 * @param {string} where
 * @param {GdbThread} thread
 * @param {OurFrame[][]} backtraces
 * @param {(pc?: string) => boolean} startsFunction GDB stops at a return address that is the next function's entry.
 * @returns {OurFrame[]} The innermost frames, as far as both found the same.
 */
function compareThread(where, { sp, frames }, backtraces, startsFunction) {
  const ours = backtraces.find(
    ([top]) => Number(top.pc) === Number(frames[0]?.addr) && (!top.sp || Number(top.sp) === sp),
  );
  if (!ours) {
    differ(`${where}: we have no backtrace from ${frames[0]?.addr} ${frames[0]?.func}`);
    return [];
  }

  counts.threads++;
  // GDB ends a backtrace with a frame that it cannot name, made from a return address of 0.
  const named = frames.slice(0, frames.map((frame) => frame.func !== "??").lastIndexOf(true) + 1);
  for (const [level, theirs] of named.entries()) {
    const own = ours[level];
    const expected = `${theirs.addr} ${theirs.func} ${theirs.file}:${theirs.line}`;
    const actual = `${own?.pc} ${own?.function ?? "??"} ${own?.file ?? undefined}:${own?.line ?? undefined}`;
    if (expected !== actual) {
      differ(`${where} #${level}: ${expected} to GDB and ${actual} to us`);
      return ours.slice(0, level);
    }
    counts.frames++;
    compareArguments(`${where} #${level} ${theirs.func}`, theirs, own);
  }

  const [last, next] = [ours[named.length - 1], ours[named.length]];
  counts["frames only we found"] += ours.length - named.length;
  if (next && next.trust !== "scan" && frames.length < MAX_FRAMES && !startsFunction(last?.pc)) {
    differ(`${where}: GDB ends before #${named.length} ${next.function}`);
  }

  // Where GDB stops for that reason, it has also taken the wrong registers for its last frame.
  return ours.slice(0, named.length).filter((frame) => frame.pc === ours[0].pc || !startsFunction(frame.pc));
}

const scenarios = (process.env.SCENARIOS ?? run(dspexc, "demo", "--list").replace(/ .*/g, "")).trim().split(/\s+/);
for (const elf of elfs) {
  const symbols = run("xtensa-lx106-elf-nm", elf);
  const startsFunction = (pc = "") => new RegExp(`^${pc.slice(2)} [tT] `, "m").test(symbols);
  for (const scenario of scenarios) {
    if (scenario === "in-module") {
      console.log(`${scenario}: not compared, since a core does not tell GDB where the module lies`);
      continue;
    }
    const directory = mkdtempSync(join(tmpdir(), "dspexc-gdb-"));
    const core = join(directory, "core");
    const report = JSON.parse(run(dspexc, "demo", scenario, "--elf", elf, "--out", directory, "--json", "--locals"));
    if (report.crashes[0].frames.some((/** @type {OurFrame} */ frame) => frame.trust === "recorded")) {
      console.log(`${scenario}: not compared, since the dump has no stack for GDB to unwind`);
      rmSync(directory, { recursive: true });
      continue;
    }

    const dump = readdirSync(directory).find((name) => name.endsWith(".dspdump")) ?? "";
    run(dspexc, "export", join(directory, dump), "--format", "core", "-o", core);

    const before = differences.length;
    const threads = readThreads(elf, core);
    const questions = listGlobalQuestions(scenario, elf, join(directory, dump), report.regions);
    for (const [index, thread] of threads.entries()) {
      // Our backtrace of an RTOS's panic starts at the caller of the panic routines.
      const [top] = report.crashes[0].frames;
      const isPanic = thread.frames[0]?.func === "dspexc_rtos_panic";
      const first = isPanic ? thread.frames.findIndex(({ addr }) => addr === top.pc) : 0;
      const theirs = first > 0 ? { sp: Number(top.sp), frames: thread.frames.slice(first) } : thread;
      const frames = compareThread(`${scenario}, thread ${index + 1}`, theirs, listBacktraces(report), startsFunction);
      for (const [level, frame] of frames.slice(0, FRAMES_WITH_VALUES).entries()) {
        // The arguments themselves have been compared.
        const values = [...(frame.arguments ?? []).map((each) => ({ ...each, value: null })), ...(frame.locals ?? [])];
        const asked = values.flatMap((value) => listQuestions(value.name, value));
        questions.push(...asked.map((question) => ({ ...question, thread: index + 1, level: first + level })));
      }
    }
    compareValues(scenario, elf, core, questions);
    if (threads.length === 0) {
      differ(`${scenario}: GDB found no threads`);
    }
    if (differences.length === before) {
      rmSync(directory, { recursive: true });
    } else {
      console.log(`${differences.slice(before).join("\n")}\nsee: ${gdb} ${elf} ${core}`);
    }
  }
}

for (const [name, count] of Object.entries({ ...counts, differences: differences.length })) {
  console.log(`${name}: ${count}`);
}
process.exitCode = differences.length > 0 || counts.arguments === 0 || counts.values === 0 ? 1 : 0;
